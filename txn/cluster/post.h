#pragma once

#include "rete/eval/peers.h"
#include "rete/partition/layout.h"
#include "txn/cluster/link.h"
#include "txn/cluster/rounds.h"

namespace retex::txn {

/// Carries supports to the ranks that keep their rows, in one batch for each turn of the agenda.
class Post final : public rete::Peers {
 public:
  Post(World& world, Rounds& rounds, const rete::Layout& layout);

  /// At the start of a commit: terms and tables may have been freed since the last.
  void forget();
  [[nodiscard]] std::uint64_t sentCount() const { return sentCount_; }

  bool sendIfForeign(const rete::Derivation& derivation) override;
  void exchange(const std::function<void(const rete::Derivation&)>& receive) override;
  std::optional<rete::Agenda::Turn> earliest(std::optional<rete::Agenda::Turn> own) override;

 private:
  /// What a run of supports has in common. It is sent only when it changes.
  struct Heading {
    rete::Table* table = nullptr;
    rete::Priority priority = 0;
    int change = 0;

    friend bool operator==(const Heading&, const Heading&) = default;
  };
  struct Peer {
    LinkWriter out;
    LinkReader in;
    Heading heading;                                                  ///< The last in the parcel for it.
    boost::unordered_flat_map<rete::TableId, std::uint32_t> numbers;  ///< Of the tables that it has been told of.
    std::vector<rete::Table*> tables;                                 ///< Those that it has told of.
  };

  const std::optional<rete::Placement>& placementOf(const rete::Table& table);
  static void write(Peer& peer, const rete::Derivation& derivation);
  Heading readHeading(Peer& peer, TermCursor& in);

  World& world_;
  Rounds& rounds_;
  const rete::Layout& layout_;
  unsigned rank_;
  std::vector<Peer> peers_;  ///< By rank.
  boost::unordered_flat_map<rete::TableId, std::optional<rete::Placement>> placements_;
  std::uint64_t sentCount_ = 0;
};

}  // namespace retex::txn
