#include "txn/cluster/post.h"

#include <algorithm>

namespace retex::txn {

Post::Post(World& world, Rounds& rounds, const rete::Layout& layout)
    : world_(world), rounds_(rounds), layout_(layout), rank_(rounds.rank()) {
  for (unsigned rank = 0; rank < rounds.ranks(); ++rank) peers_.push_back({{world.terms, rounds.ranks()}});
}

void Post::forget() {
  placements_.clear();
  for (Peer& peer : peers_) {
    peer.out.forget();
    peer.heading = {};
    peer.numbers.clear();
    peer.tables.clear();
  }
}

const std::optional<rete::Placement>& Post::placementOf(const rete::Table& table) {
  const auto [entry, isNew] = placements_.try_emplace(table.id());
  if (isNew) {
    entry->second =
        layout_.placementOf(rete::tableKey(world_.terms, table.name(), table.predicate()), table.rows().arity());
  }
  return entry->second;
}

bool Post::sendIfForeign(const rete::Derivation& derivation) {
  const std::optional<rete::Placement>& placement = placementOf(*derivation.table);
  if (!placement) return false;
  bool foreign = true;
  for (const unsigned rank : placement->ranksOf(world_.terms, derivation.values)) {
    if (rank == rank_) {
      foreign = false;
    } else {
      write(peers_[rank], derivation);
      ++sentCount_;
    }
  }
  return foreign;
}

void Post::write(Peer& peer, const rete::Derivation& derivation) {
  LinkWriter& out = peer.out;
  const rete::Table& table = *derivation.table;
  const Heading heading{derivation.table, derivation.priority, derivation.change};
  const bool isNewRun = std::exchange(peer.heading, heading) != heading;
  out.number(std::uint64_t{derivation.premises} * 2 + (isNewRun ? 1 : 0));
  if (isNewRun) {
    const auto [entry, isNew] = peer.numbers.try_emplace(table.id(), peer.numbers.size());
    out.number(entry->second);
    if (isNew) {
      out.text(table.name());
      table.predicate() ? out.value(table.predicate()) : out.number(table.rows().arity());
    }
    out.number(heading.priority);
    out.number(std::abs(heading.change) * 2 + (heading.change < 0 ? 1 : 0));
  }
  for (const Term value : Tuple(derivation.values, table.rows().arity())) out.value(value);
}

Post::Heading Post::readHeading(Peer& peer, TermCursor& in) {
  const std::uint64_t number = in.number();
  if (number == peer.tables.size()) {
    const std::string_view name = in.text();
    peer.tables.push_back(name.empty() ? &world_.store.predicateTable(peer.in.value(in))
                                       : world_.store.relation(name, in.number()));
  }
  const auto priority = static_cast<rete::Priority>(in.number());
  const auto change = static_cast<int>(in.number());
  return {peer.tables.at(number), priority, change % 2 == 0 ? change / 2 : -(change / 2)};
}

void Post::exchange(const std::function<void(const rete::Derivation&)>& receive) {
  std::vector<Parcel> parcels;
  for (Peer& peer : peers_) {
    parcels.push_back({0, peer.out.take()});
    peer.heading = {};
  }
  parcels = rounds_.meet(std::move(parcels));
  Values values;
  for (std::size_t rank = 0; rank < peers_.size(); ++rank) {
    const std::string bytes = std::move(parcels[rank].bytes);
    Heading heading;
    for (TermCursor in(world_.terms, bytes); !in.atEnd();) {
      const std::uint64_t first = in.number();
      if (first % 2 == 1) {
        heading = readHeading(peers_[rank], in);
        values.resize(heading.table->rows().arity());
      }
      for (Term& value : values) value = peers_[rank].in.value(in);
      world_.budget.tick();
      receive({heading.table, values.data(), static_cast<rete::Rank>(first / 2), heading.priority, heading.change});
    }
  }
}

std::optional<rete::Agenda::Turn> Post::earliest(std::optional<rete::Agenda::Turn> own) {
  constexpr unsigned kPhaseBits = 8;
  constexpr std::uint64_t kNoTurn = std::uint64_t{1} << 62;
  const std::uint64_t word =
      own ? std::uint64_t{own->priority} << kPhaseBits | static_cast<unsigned>(own->phase) : kNoTurn;
  const std::uint64_t least = std::ranges::min(rounds_.compare(word));
  if (least == kNoTurn) return std::nullopt;
  return rete::Agenda::Turn{static_cast<rete::Priority>(least >> kPhaseBits),
                            static_cast<rete::Agenda::Phase>(least % (1U << kPhaseBits))};
}

}  // namespace retex::txn
