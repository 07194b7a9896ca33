#pragma once

#include <vector>

#include "retex/engine.h"
#include "txn/engine/intake.h"

namespace retex::txn {

/// Where a commit meets those of the other ranks of a cluster.
class CommitHooks {
 public:
  /// Before the rules change.
  virtual void prepare(const Batch& batch) = 0;
  /// After the batch's own facts.
  virtual void takeIn(Intake& intake, Commit& report) = 0;
  /// When nothing here can refuse the commit any more.
  virtual void conclude(Commit& report) = 0;
  /// After any exception. Gives the errors to report.
  virtual std::vector<Diagnostic> fail(std::vector<Diagnostic> errors) = 0;

 protected:
  ~CommitHooks() = default;
};

}  // namespace retex::txn
