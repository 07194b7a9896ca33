#pragma once

#include "txn/cluster/dealer.h"
#include "txn/cluster/node_post.h"
#include "txn/cluster/post.h"
#include "txn/engine/committer.h"

namespace retex::txn {

/// One rank of a cluster: an ordinary engine that has a part of the facts, and whose commits all ranks accept or refuse
/// together.
class Member final : private CommitHooks {
 public:
  Member(Rounds& rounds, Options options);

  /// All ranks call it together. Only the batch of rank 0 counts, which must have its facts as lines, and only its
  /// report has the warnings and printed lines of all.
  Commit commit(const Batch& batch);
  /// For the facts whose home is here.
  [[nodiscard]] Committer& engine() { return engine_; }
  [[nodiscard]] std::uint64_t sentTokens() const { return post_.sentCount() + nodePost_.sentCount(); }

 private:
  void prepare(const Batch& batch) override;
  void takeIn(Intake& intake, Commit& report) override;
  void conclude(Commit& report) override;
  std::vector<Diagnostic> fail(std::vector<Diagnostic> errors) override;
  void checkRulesAgree(const rete::Compiled& compiled);

  Rounds& rounds_;
  rete::Layout layout_;
  Committer engine_;
  Post post_;
  NodePost nodePost_;
  Dealer dealer_;
  const Batch* whole_ = nullptr;
  const rete::Census* census_ = nullptr;
  Hand hand_;
};

}  // namespace retex::txn
