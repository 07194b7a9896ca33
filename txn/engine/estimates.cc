#include "txn/engine/estimates.h"

#include <algorithm>

#include "rete/demand/names.h"
#include "rete/demand/recall.h"

namespace retex::txn {
namespace {

constexpr double kHopeless = 100;
constexpr int kFarthest = 3;
constexpr std::size_t kMostNeighbours = 2000;
constexpr int kCostRounds = 8;
constexpr double kCostOfDistance = 4;

}  // namespace

std::pair<std::string, Values> askedBy(const rete::Store& store, FactRef question) {
  rete::Step row = rete::pattern(store.table(question.table).name(), {});
  for (const Term value : store.read(question)) row.arguments.push_back(rete::Expr::constant(value));
  const rete::Step asked = rete::askedPattern(row);
  Values pattern;
  for (const rete::Expr& argument : asked.arguments) pattern.push_back(argument.term);
  return {asked.name, std::move(pattern)};
}

Estimates::Estimates(const World& world, const rete::Compiled& compiled, Tuple goalValues) : world_(world) {
  costRules(compiled);
  findNeighbours(goalValues);
}

bool Estimates::hasFacts(const rete::Step& pattern) const {
  if (pattern.name.empty() && pattern.arguments[1].isVariable()) return true;
  const rete::Table* table = pattern.name.empty() ? world_.store.findPredicateTable(pattern.arguments[1].term)
                                                  : world_.store.findRelation(pattern.name, pattern.arguments.size());
  return table != nullptr && table->visibleCount() != 0;
}

double Estimates::costOfCondition(const rete::Step& step) const {
  if (step.kind != rete::Step::Kind::Match || step.name.starts_with("table ")) return 0;
  double cost = hasFacts(step) ? 0 : kHopeless;
  for (const std::size_t shape : shapes_.overlapping(step)) cost = std::min(cost, cheapest_[shape]);
  return cost + 1;
}

void Estimates::costRules(const rete::Compiled& compiled) {
  std::vector<std::pair<const rete::CheckedRule*, std::size_t>> heads;
  for (const rete::CheckedRule& rule : compiled.plainRules) {
    for (std::size_t at = 0; at < rule.head.size() && rule.replaced && !rete::isRecall(rule); ++at) {
      heads.emplace_back(&rule, shapes_.add(rule.head[at]));
    }
  }
  cheapest_.assign(shapes_.size(), kHopeless);
  for (int round = 0; round < kCostRounds; ++round) {
    for (const auto& [rule, shape] : heads) {
      double cost = 0;
      for (const rete::Step& step : rule->body) cost += costOfCondition(step);
      cheapest_[shape] = std::min(cheapest_[shape], cost * static_cast<double>(rule->repeats));
    }
  }
}

void Estimates::findNeighbours(Tuple goalValues) {
  std::vector<Term> found;
  const auto note = [&](Term value, int distance) {
    if (found.size() < kMostNeighbours && distances_.try_emplace(value.value(), distance).second)
      found.push_back(value);
  };
  for (const Term value : goalValues) note(value, 0);
  std::vector<FactRef> facts;
  for (std::size_t at = 0; at < found.size() && found.size() < kMostNeighbours; ++at) {
    const int distance = distances_.at(found[at].value()) + 1;
    if (distance == kFarthest) break;
    world_.store.forEachTable([&](rete::Table& table) {
      const std::size_t arity = table.rows().arity();
      for (std::size_t column = 0; column < arity && arity > 1 && !table.hidden(); ++column) {
        Values pattern(arity);
        pattern[column] = found[at];
        facts.clear();
        world_.store.match(&table, view(pattern), facts);
        for (const FactRef fact : facts) {
          for (const Term value : table.rows().tuple(fact.row)) note(value, distance);
        }
      }
    });
  }
}

double Estimates::of(FactRef question) const {
  const auto [relation, values] = askedBy(world_.store, question);
  rete::Step asked = rete::pattern(relation, {});
  int distance = kFarthest;
  for (const Term value : values) {
    asked.arguments.push_back(value ? rete::Expr::constant(value) : rete::Expr::named({}));
    const auto found = distances_.find(value.value());
    if (found != distances_.end()) distance = std::min(distance, found->second);
  }
  double cost = kHopeless;
  for (const std::size_t shape : shapes_.overlapping(asked)) cost = std::min(cost, cheapest_[shape]);
  // What is known already is joined without waiting for its question, which can then bring nothing new.
  const rete::Relation table = world_.store.findRelation(relation, values.size());
  if ((table != nullptr || relation.empty()) && isGround(view(values)) &&
      world_.store.visible(world_.store.find(table, view(values))))
    cost = kHopeless;
  return cost + kCostOfDistance * distance;
}

}  // namespace retex::txn
