#include "txn/engine/memos.h"

#include <algorithm>

#include "rete/demand/names.h"
#include "rete/terms/propositions.h"

namespace retex::txn {
namespace {

/// What a row takes beside its terms: its state, and its places in the table's set and in an index.
constexpr std::uint64_t kBytesPerRow = 24;

}  // namespace

FactRef Memos::hold(const rete::CompiledGoal& goal, Tuple parameters) {
  if (roots_.empty() && goal.reach.keeps) bytesWithout_ = bytesOfRows();
  rete::Table* uses = world_.store.relation(rete::usesOf(goal.answers.relation), parameters.size() + 1);
  Values row{Term()};
  row.insert(row.end(), parameters.begin(), parameters.end());
  std::vector<FactRef> found;
  if (!goal.temporal) world_.store.match(uses, view(row), found);
  if (found.empty()) {
    row[0] = world_.terms.integer(++lastNumber_);
    found.push_back(world_.store.intern(uses, view(row)));
  }
  world_.evaluator.addSupport(found[0], 1);
  return found[0];
}

std::vector<FactRef> Memos::hold(const Selection& selection) {
  if (roots_.empty()) bytesWithout_ = bytesOfRows();
  std::vector<FactRef> roots;
  const auto want = [&](std::string_view name) {
    roots.push_back(
        world_.store.intern(world_.store.relation(rete::kWanted, 1), std::array{world_.terms.string(name)}));
    world_.evaluator.addSupport(roots.back(), 1);
  };
  if (selection.only.empty()) want(rete::kEveryRelation);
  for (const std::string& name : selection.only) {
    const rete::Declaration* relation = rules_.compiled().schema.find(name);
    want(relation != nullptr ? relation->name : name);
    if (!rete::isNegation(name)) want(rete::negationOf(relation != nullptr ? relation->name : name));
    if (name.find(':') != std::string::npos) want({});
  }
  return roots;
}

void Memos::remember(FactRef root) {
  const auto found = byRow_.find(root.bits());
  if (found == byRow_.end()) {
    added_.push_back(root);
    return append(root);
  }
  roots_.splice(roots_.end(), roots_, found->second);
  release(root);
}

void Memos::append(FactRef root) { byRow_.emplace(root.bits(), roots_.insert(roots_.end(), root)); }

bool Memos::isUsed(const rete::Goal& goal) const {
  const rete::Table* uses = world_.store.findRelation(rete::usesOf(goal.relation), goal.parameters.size() + 1);
  return uses != nullptr && uses->visibleCount() != 0;
}

std::uint64_t Memos::bytesOfRows() const {
  const auto& onDemand = rules_.compiled().onDemand;
  std::uint64_t bytes = 0;
  if (onDemand.empty()) return bytes;
  world_.store.forEachTable([&](const rete::Table& table) {
    if (table.visibleCount() == 0 || !(table.hidden() || onDemand.contains(table.name()))) return;
    bytes += table.visibleCount() * (kBytesPerRow + table.rows().arity() * sizeof(Term));
  });
  return bytes;
}

std::uint64_t Memos::bytes() const {
  return roots_.empty() ? 0 : std::max(bytesOfRows(), bytesWithout_) - bytesWithout_;
}

void Memos::flush(std::list<FactRef>::iterator root) {
  flushed_.push_back(*root);
  byRow_.erase(root->bits());
  roots_.erase(root);
  release(flushed_.back());
}

void Memos::flushOldest() { flush(roots_.begin()); }

void Memos::flushAll() {
  while (!roots_.empty()) flushOldest();
}

void Memos::keep() {
  added_.clear();
  flushed_.clear();
}

void Memos::undo() {
  for (const FactRef root : flushed_) append(root);
  for (const FactRef root : added_) {
    const auto found = byRow_.find(root.bits());
    if (found == byRow_.end()) continue;
    roots_.erase(found->second);
    byRow_.erase(found);
  }
  keep();
}

}  // namespace retex::txn
