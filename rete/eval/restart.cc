#include "rete/eval/restart.h"

#include <algorithm>

namespace retex::rete {

void Restart::noteFalls(Priority priority, std::size_t facts, std::uint64_t matches) {
  spent_ += facts + matches;
  if (priority != sample_.priority) sample_ = {priority};
  sample_.facts += static_cast<double>(facts);
  sample_.matches += static_cast<double>(matches);
}

bool Restart::isDue(const Wiring& wiring, Priority priority, std::size_t leastWork) {
  constexpr double kFewestSampled = 256;  // One hub says nothing of the others.
  const auto waiting = static_cast<double>(agenda_.waiting({priority, Agenda::Phase::Fall}).size());
  const bool isSampled = sample_.priority == priority && sample_.facts >= kFewestSampled;
  const double toTakeBack = isSampled ? waiting * sample_.matches / sample_.facts : 0;
  // What has fallen so far hints at the cascade to come. Taking a match back costs about twice as much as making it.
  const double ahead = 2 * (toTakeBack + waiting) + static_cast<double>(spent_);
  double again = static_cast<double>(matches_) - toTakeBack;
  if (decided_ || (leastWork != 0 && ahead < std::max(again, static_cast<double>(leastWork)))) return false;
  store_.forEachTable([&](const Table& table) {
    if (wiring.isRead(table) || wiring.isWritten(table)) again += static_cast<double>(table.visibleCount());
  });
  if (ahead < again && leastWork != 0) return false;
  decided_ = true;
  return isPossible(wiring);
}

/// Memos and items have supports that neither a row nor a clause accounts for.
bool Restart::isPossible(const Wiring& wiring) const {
  const Circuit& circuit = wiring.circuit();
  const auto isIdle = [&](const Clause& clause) {
    return std::ranges::any_of(clause.heads,
                               [&](const Clause::Head& head) { return head.priority >= circuit.idle.first; });
  };
  bool possible =
      std::ranges::none_of(circuit.clauses, isIdle) && circuit.mirrored.empty() &&
      std::ranges::none_of(circuit.keyedNodes, [](const KeyedNode& node) { return node.late || node.weighs(); });
  store_.forEachTable([&](const Table& table) {
    for (RowId row = 0; possible && wiring.isWritten(table) && row < table.rows().size(); ++row) {
      possible = table.state(row).given != RowState::kManyGiven;
    }
  });
  return possible;
}

void Restart::run(const Wiring& wiring, const Announce& announce) {
  ++count_;
  std::vector<FactRef> fallen;
  store_.forEachTable([&](Table& table) {
    const bool isWritten = wiring.isWritten(table);
    if (!isWritten && !wiring.isRead(table)) return;
    for (RowId row = 0; row < table.rows().size(); ++row) {
      if (!table.state(row).visible && !table.state(row).supported()) continue;
      const RowState before = table.edit(row);
      if (isWritten) table.setSupports(row, {before.given, 0});
      if (before.visible) {
        table.fall(row);
        fallen.push_back({table.id(), row});
      }
      agenda_.reconsider(table, row, 0);
      if (fallen.size() == Agenda::kBatchSize) announce(table, std::exchange(fallen, {}));
    }
    announce(table, std::exchange(fallen, {}));
  });
  matches_ = 0;
}

void Restart::finish() {
  spent_ = 0;
  sample_ = {};
  decided_ = false;
}

void Restart::undo() {
  matches_ = matchesAtStart_;
  finish();
}

}  // namespace retex::rete
