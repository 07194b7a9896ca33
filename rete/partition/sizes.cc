#include "rete/partition/sizes.h"

#include <algorithm>
#include <numeric>

#include "rete/compile/dependencies.h"
#include "rete/partition/layout.h"
#include "rete/program/steps.h"

namespace retex::rete {
namespace {

constexpr double kGrowthInRecursion = 10;
/// Of a table that only later commits can fill.
constexpr double kRowsOfEmptyTable = 1000;
/// Of the rows that have a constant, where there is no sample.
constexpr double kShareOfConstant = 0.02;

}  // namespace

Sizes::Sizes(Terms& terms, const Census& census, std::span<const CheckedRule> rules) : terms_(terms) {
  unknown_.rows = kRowsOfEmptyTable;
  triples_.collisions.resize(2);
  for (const auto& [table, sample] : census) {
    if (sample.rows == 0) continue;
    Guess& guess = tables_[table] = {.rows = static_cast<double>(sample.rows), .sample = &sample};
    for (std::size_t at = 0; at < sample.columns.size(); ++at) guess.collisions.push_back(sample.collisions(at));
    if (!table.starts_with('<')) continue;
    triples_.rows += guess.rows;
    predicateCollisions_ += guess.rows * guess.rows;
    for (const std::size_t at : {0, 1}) triples_.collisions[at] += guess.collisions[at] * guess.rows * guess.rows;
  }
  triples_.rows = std::max(triples_.rows, 2 * kRowsOfEmptyTable);
  predicateCollisions_ /= triples_.rows * triples_.rows;
  for (double& chance : triples_.collisions) chance /= triples_.rows * triples_.rows;

  std::vector<Dependencies::Unit> units;
  for (const CheckedRule& rule : rules) {
    Dependencies::Unit& unit = units.emplace_back(Dependencies::Unit{{}, rule.head});
    for (const Step& step : rule.body) std::ranges::move(readsOf(terms, step), std::back_inserter(unit.reads));
  }
  const Dependencies dependencies(units);
  std::vector<std::size_t> order(rules.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t rule) { return dependencies.priority(rule); });
  // The second pass carries sizes around cycles.
  for (int pass = 0; pass < 2; ++pass) {
    for (const std::size_t rule : order) {
      follow(rules[rule], !rules[rule].head.empty() && dependencies.writeIsRecursive(rule, 0));
    }
  }
}

/// A rule is taken to have as many matches as its largest pattern.
void Sizes::follow(const CheckedRule& rule, bool recursive) {
  Size matches;
  bool grows = recursive;
  for (const Step& step : rule.body) {
    if (step.kind != Step::Kind::Match) continue;
    const Size size = bare(step);
    matches.rows = std::max(matches.rows, size.rows);
    matches.collisions.insert(size.collisions.begin(), size.collisions.end());
    grows = grows || guessFor(step).grows;
  }
  for (const Step& head : rule.head) {
    const std::optional<std::string> table = tableKey(terms_, head);
    if (head.name.empty()) triples_.grows = triples_.grows || grows;
    if (!table) continue;
    Guess& guess = tables_[*table];
    guess.grows = guess.grows || grows;
    if (matches.rows <= guess.rows) continue;
    guess.rows = matches.rows;
    guess.collisions.clear();
    for (const Expr& column : columnsOf(head)) {
      guess.collisions.push_back(column.isVariable() ? matches.collisions[column.variable] : 1);
    }
  }
}

const Sizes::Guess& Sizes::guessFor(const Step& pattern) const {
  const std::optional<std::string> table = tableKey(terms_, pattern);
  if (!table) return triples_;
  const auto found = tables_.find(*table);
  return found == tables_.end() ? unknown_ : found->second;
}

Size Sizes::bare(const Step& pattern) const {
  const Guess& guess = guessFor(pattern);
  const std::vector<Expr> columns = columnsOf(pattern);
  const bool sampled = guess.sample != nullptr && guess.sample->columns.size() == columns.size();
  Size size{columns.empty() ? 1 : guess.rows};
  for (std::size_t at = 0; at < columns.size(); ++at) {
    if (columns[at].isVariable()) {
      size.collisions[columns[at].variable] = at < guess.collisions.size() ? guess.collisions[at] : 0;
    } else {
      size.rows *= sampled ? guess.sample->shareOf(terms_, at, columns[at].term) : kShareOfConstant;
    }
  }
  if (&guess == &triples_) size.collisions.try_emplace(pattern.arguments[1].variable, predicateCollisions_);
  return size;
}

Size Sizes::of(const Step& pattern) const {
  Size size = bare(pattern);
  if (guessFor(pattern).grows) size.rows *= kGrowthInRecursion;
  return size;
}

}  // namespace retex::rete
