#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "rete/compile/compile.h"
#include "txn/instances/ledger.h"

namespace retex::txn {

/// Moves the clocks of temporal conditions on from one accepted commit to the next, by working their latches.
///
/// Whenever the trail is kept, it notes the facts in which the two sides of a latch have come to differ. The next
/// commit starts by copying those, so it pays for what the last one changed and for no other clock. The latched facts
/// of rules are pushed, and thus stored. Those of watches only have a support.
class Timeline final : public rete::Trail::Part {
 public:
  /// `compiled` is the loaded rules at any time.
  Timeline(World& world, Ledger& ledger, const std::shared_ptr<const rete::Compiled>& compiled)
      : world_(world), ledger_(ledger), compiled_(compiled) {}

  /// Once in each commit: after its changes of rules, and before anything is propagated.
  void advance();
  /// When the commit is at rest.
  void finish();

  void keep() override;
  void undo() override { advanced_ = false; }

 private:
  void copy(const rete::CompiledLatch& latch, const std::vector<Values>& facts);
  void forgetEndedClocks();
  void noteDifferences(const rete::Table& table);

  World& world_;
  Ledger& ledger_;
  const std::shared_ptr<const rete::Compiled>& compiled_;
  /// By the relation `now` of a latch. A fact may be there twice, or agree again by now. Its terms need no marks: they
  /// are only looked up, and a fact that is found has kept its own.
  std::map<std::string, std::vector<Values>, std::less<>> differences_;
  std::weak_ptr<const rete::Compiled> lastRules_;  ///< Of the last accepted commit.
  bool advanced_ = false;                          ///< The open trail is that of a commit.
};

}  // namespace retex::txn
