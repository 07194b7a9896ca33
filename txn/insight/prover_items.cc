#include <fmt/format.h>

#include <algorithm>

#include "txn/insight/prover.h"

// The part of `Prover` that shows how contributions make the value of an item.
namespace retex::txn {
namespace {

std::string_view resultOf(rete::Aggregate aggregate) {
  switch (aggregate) {
    case rete::Aggregate::Sum:
      return "the sum";
    case rete::Aggregate::Product:
      return "the product";
    case rete::Aggregate::Min:
      return "the least";
    case rete::Aggregate::Max:
      return "the greatest";
    default:
      return "the value";
  }
}

}  // namespace

void Prover::addContributions(GoalId id) {
  const FactRef fact = goals_[id].fact;
  Values key = world_.store.read(fact);
  key.back() = {};
  Derivation whole{id, NodeKind::Aggregate};
  std::vector<Derivation> shown;
  for (const RuleBook::Giver& giver : book_.giversOf(rete::relationOf(world_.store.table(fact.table)))) {
    std::optional<Values> wanted = giver.contributes() ? book_.bindingsFor(giver, view(key)) : std::nullopt;
    if (!wanted) continue;
    Values& bindings = *wanted;
    const std::size_t first = shown.size();
    whole.head = giver.fact;
    solver_.allow(Solver::kUnlimited);
    solver_.solve(solver_.plan(giver.script->steps, bindings), bindings, [&] {
      ++whole.contributions;
      const auto isLater = [&](const Derivation& other) {
        return std::is_gt(world_.terms.compare(view(other.bindings), view(bindings)));
      };
      const auto place = std::find_if(shown.begin() + static_cast<std::ptrdiff_t>(first), shown.end(), isLater);
      shown.insert(place, {.kind = NodeKind::Derived,
                           .script = giver.script,
                           .steps = giver.script->steps.size(),
                           .bindings = bindings,
                           .head = giver.fact});
      if (shown.size() > kMostCounted) shown.pop_back();
      return true;
    });
  }
  if (shown.empty()) return;
  for (Derivation& contribution : shown) {
    contribution.goal = goals_.size();
    goals_.push_back({.exhausted = true});
    whole.premises.push_back({0, contribution.goal});
    add(std::move(contribution), 0);
  }
  goals_[id].exhausted = true;
  add(std::move(whole), 0);
}

/// A value on a cycle is a fixed point, so it has no proof that ends. This walks down from the root, and proves each
/// goal without those of its premises that are above it.
bool Prover::cutCycles(GoalId root) {
  if (std::ranges::none_of(derivations_, [](const Derivation& one) { return one.head != nullptr; })) return false;
  std::vector<bool> seen(goals_.size());
  seen[root] = true;
  for (std::vector<std::pair<GoalId, std::size_t>> path{{root, 0}}; !path.empty();) {
    const Goal& goal = goals_[path.back().first];
    if (goal.first == kNone) return false;
    const std::vector<Premise>& premises = derivations_[goal.first].premises;
    if (path.back().second == premises.size()) {
      markProved(goal.first);
      path.pop_back();
    } else if (const GoalId next = premises[path.back().second++].goal; goals_[next].proof == kNone && !seen[next]) {
      seen[next] = true;
      path.emplace_back(next, 0);
    }
  }
  return true;
}

std::string Prover::noteOnItem(const Derivation& derivation) {
  const FactRef fact = goals_[derivation.goal].fact;
  if (!fact) return {};
  const rete::Relation relation = rete::relationOf(world_.store.table(fact.table));
  if (!book_.isItem(relation)) return {};
  Values values = world_.store.read(fact);
  const Term value = std::exchange(values.back(), {});
  if (derivation.head == nullptr) {
    const bool overrides = std::ranges::any_of(book_.giversOf(relation), [&](const RuleBook::Giver& giver) {
      return giver.contributes() && book_.bindingsFor(giver, view(values));
    });
    return overrides && derivation.kind != NodeKind::Derived ? "it overrides the item's rules" : "";
  }
  const rete::Aggregate aggregate = derivation.head->step->aggregate;
  if (derivation.kind == NodeKind::Derived) {
    const bool isChosen = aggregate != rete::Aggregate::Only && value != world_.terms.boolean(true);
    return isChosen ? fmt::format("{} of its contributions", resultOf(aggregate)) : "";
  }
  const std::size_t count = derivation.contributions;
  const std::size_t shown = derivation.premises.size();
  return fmt::format("{} of {} contribution{}{}", resultOf(aggregate), count, count == 1 ? "" : "s",
                     shown < count ? fmt::format(", of which {} are shown", shown) : "");
}

}  // namespace retex::txn
