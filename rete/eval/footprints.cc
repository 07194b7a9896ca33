#include "rete/eval/footprints.h"

#include <algorithm>

#include "rete/eval/wiring.h"

namespace retex::rete {

class Footprints::Walk {
 public:
  Walk(const Wiring& wiring, std::vector<Piece>& pieces) : wiring_(wiring), pieces_(pieces), first_(pieces.size()) {}

  /// Nearest first, since the walk may have to stop short. A plan of two operations is met as fast without a list.
  void from(const Op& start) {
    ops_.push_back(&start);
    for (std::size_t at = 0; at < ops_.size() && pieces_.size() - first_ < kMostPieces; ++at) visit(*ops_[at]);
    if (ops_.size() <= 2) return pieces_.resize(first_);
    start.footprint = first_;
    pieces_.emplace_back();
  }

 private:
  static constexpr std::size_t kMostPieces = 32;
  /// More than this are those of many rules, of which a fact meets few.
  static constexpr std::size_t kMostBranches = 4;

  bool add(const void* address, std::size_t bytes, bool isTable = false) {
    if (std::ranges::count(std::span(pieces_).subspan(first_), address, &Piece::address) != 0) return false;
    pieces_.push_back({address, static_cast<std::uint32_t>(bytes), isTable});
    return true;
  }

  void follow(std::span<const Op* const> ops) {
    if (ops.size() <= kMostBranches) ops_.insert(ops_.end(), ops.begin(), ops.end());
  }

  void visit(const Op& op) {
    if (!add(&op, sizeof op)) return;
    follow({op.next.data(), op.next.size()});
    if (op.table == nullptr) return;
    add(op.table, Table::hotBytes(), true);
    if (op.kind == Op::Kind::Derive) visitReaders(*op.table);
  }

  void visitReaders(const Table& table) {
    const Wiring::Outlet& outlet = wiring_.outlet(table);
    if (!add(&outlet, sizeof outlet)) return;
    follow(outlet.alpha.general());
    if (outlet.groupsOf == nullptr) return;
    add(outlet.groupsOf, sizeof *outlet.groupsOf);
    add(&outlet.groupsOf->results(), Table::hotBytes(), true);
    visitReaders(outlet.groupsOf->results());
  }

  const Wiring& wiring_;
  std::vector<Piece>& pieces_;
  std::size_t first_;
  boost::container::small_vector<const Op*, kMostPieces> ops_;
};

Footprints::Footprints(const Wiring& wiring) {
  constexpr std::size_t kMostOpsInCache = 4096;
  if (wiring.plans().ops().size() <= kMostOpsInCache) return;
  for (const Op* start : wiring.plans().starts()) {
    // The facts of a hidden table come from another start, whose footprint has these.
    if (start->table == nullptr || !start->table->hidden()) Walk(wiring, pieces_).from(*start);
  }
}

void Footprints::fetchFrom(std::size_t first) const {
  for (const Piece* piece = &pieces_[first]; piece->bytes != 0; ++piece) fetchAhead(piece->address, piece->bytes);
  for (const Piece* piece = &pieces_[first]; piece->bytes != 0; ++piece) {
    if (piece->isTable) static_cast<const Table*>(piece->address)->rows().prefetchEnd();
  }
}

}  // namespace retex::rete
