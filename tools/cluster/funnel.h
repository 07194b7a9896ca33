#pragma once

#include "retex/engine.h"
#include "tools/cluster/spool.h"
#include "txn/cluster/rounds.h"

namespace retex::tools {

/// Streams the lines of all ranks into a spool on rank 0, a block from each in a round.
class Funnel {
 public:
  Funnel(txn::Rounds& rounds, Spool& spool) : rounds_(rounds), spool_(spool) {}

  void add(std::string_view prefix, const RowView& row);
  /// All ranks call it. What they add later comes after all that they have added so far.
  void finish();

 private:
  /// Whether any rank has more.
  bool pour(bool more);

  txn::Rounds& rounds_;
  Spool& spool_;
  std::string lines_;
};

}  // namespace retex::tools
