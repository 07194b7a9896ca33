#pragma once

#include <optional>

#include "parser/facts/changes.h"
#include "tools/cli/only.h"
#include "tools/cluster/funnel.h"
#include "tools/common/patch_printer.h"
#include "tools/common/progress.h"
#include "tools/common/run_flags.h"
#include "txn/cluster/member.h"

namespace retex::tools {

/// One rank's part of `retex run`. Only rank 0 reads data and changes, and only it prints.
class RankRun {
 public:
  /// Throws `UsageError` for a call that a cluster cannot serve.
  RankRun(txn::Rounds& rounds, std::span<const std::string> operands, Console& console);

  /// All that the ranks do together. An error that ends the run is reported here, once.
  ExitStatus run();
  /// Whether there is a final answer, which `printAnswer` has yet to print.
  [[nodiscard]] bool hasAnswer() const { return hasAnswer_; }
  /// Needs no other rank.
  void printAnswer();

 private:
  [[nodiscard]] bool leads() const { return rounds_.rank() == 0; }
  void runCommits();
  bool readBatch(Batch& batch);
  bool commit(const Batch& batch);
  void printChanges(const Commit& commit, const Delta& delta);
  void gatherAnswer();

  txn::Rounds& rounds_;
  Console& console_;
  Progress clock_{console_};
  RunSettings settings_;
  std::vector<std::string> files_;
  Selection selection_;
  OnlyCheck onlyCheck_;
  txn::Member member_;
  std::optional<parser::ChangesReader> changes_;
  PatchPrinter patch_{console_};
  Spool spool_;
  Funnel funnel_{rounds_, spool_};
  std::vector<std::string> stats_;
  bool anyRefused_ = false;
  bool hasAnswer_ = false;
};

}  // namespace retex::tools
