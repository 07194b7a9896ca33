#pragma once

#include <deque>

#include "rete/linear/border.h"
#include "rete/partition/layout.h"
#include "txn/cluster/link.h"
#include "txn/cluster/rounds.h"

namespace retex::txn {

/// Carries the messages of linear rules to the ranks of their nodes. A node is at the home of its facts.
class NodePost final : public rete::linear::Border {
 public:
  NodePost(rete::Terms& terms, Rounds& rounds, const rete::Layout& layout);

  /// At the start of a commit: terms may have been freed since the last.
  void forget();
  [[nodiscard]] std::uint64_t sentCount() const { return sentCount_; }

  [[nodiscard]] unsigned rank() const override { return rounds_.rank(); }
  [[nodiscard]] unsigned ranks() const override { return rounds_.ranks(); }
  [[nodiscard]] unsigned homeOf(Term node) const override { return byNode_.ranksOf(terms_, &node).front(); }
  Out& messageTo(unsigned rank) override;
  std::vector<std::uint64_t> exchange(std::uint64_t word, const std::function<void(In&)>& read) override;
  bool anyRank(bool own) override { return rounds_.total(own ? 1 : 0) != 0; }

 private:
  struct Peer final : Out {
    Peer(const rete::Terms& terms, unsigned ranks) : out(terms, ranks) {}

    void number(std::uint64_t value) override { out.number(value); }
    void text(std::string_view value) override { out.text(value); }
    void term(Term value) override { out.value(value); }

    LinkWriter out;
    LinkReader in;
  };

  rete::Terms& terms_;
  Rounds& rounds_;
  rete::Placement byNode_;
  std::deque<Peer> peers_;  ///< By rank.
  std::uint64_t sentCount_ = 0;
};

}  // namespace retex::txn
