#include "rete/partition/route.h"

#include <algorithm>
#include <cmath>

#include "rete/network/network.h"
#include "rete/program/steps.h"

namespace retex::rete {
namespace {

using Facts = Hop::Facts;

/// Joins that may run in any order: patterns with nothing between them that the network keeps, or one keyed step.
struct JoinGroup {
  std::vector<std::size_t> steps;
  std::vector<std::string> computed;  ///< If any, it waits for the builtins that bind these.
};

std::vector<JoinGroup> joinGroupsOf(const CheckedRule& rule) {
  std::vector<JoinGroup> groups;
  Variables bound;
  Variables computed;
  for (std::size_t at = 0; at < rule.body.size(); ++at) {
    const Step& step = rule.body[at];
    const bool joins = step.kind == Step::Kind::Match || isKeyed(step);
    if (joins && mentions(step, computed)) {
      groups.push_back({{}, {computed.begin(), computed.end()}});
      computed.clear();
    } else if (joins && (groups.empty() || isKeyed(step) || isKeyed(rule.body[groups.back().steps[0]]))) {
      groups.emplace_back();
    }
    if (joins) groups.back().steps.push_back(at);
    for (const std::string& name : boundBy(step)) {
      if (bound.insert(name).second && !joins) computed.insert(name);
    }
  }
  return groups;
}

/// A sum of floats would be rounded once for each part.
bool canBeTakenOfParts(const Schema& schema, const Step& step) {
  if (step.kind != Step::Kind::Aggregate || step.aggregate != Aggregate::Sum) return step.kind == Step::Kind::Aggregate;
  const Step& read = patternOf(step);
  const Declaration* declaration = schema.find(read.name);
  const std::size_t column =
      std::ranges::find(read.arguments, step.arguments[1].variable, &Expr::variable) - read.arguments.begin();
  return declaration != nullptr && step.arguments[1].isVariable() && column < read.arguments.size() &&
         declaration->columns[column].type == ColumnType::Int;
}

/// What is the same for all routes of a rule.
struct Terrain {
  struct Join {
    Size size;
    std::optional<std::string> home;  ///< The variable that places its facts.
    std::string table;                ///< Only if its home is open.
    std::vector<Expr> columns;
    bool splits = false;  ///< An aggregate that can be taken of parts.
  };

  const CheckedRule& rule;
  unsigned ranks;
  std::vector<JoinGroup> groups;
  std::map<std::size_t, Join> joins;  ///< By step.
};

/// A route as far as it has come. Each further hop is the one that adds the fewest rows.
class Walk {
 public:
  explicit Walk(const Terrain& terrain) : terrain_(terrain) {}

  void startAt(std::size_t step, const std::string& key) { take(byKey(step, key, false)); }
  void startAtHome(std::size_t step) { take({{step}}); }

  /// Spreads the first group over a grid, so that no token of it is stored. That suits cycles and products.
  void startOnGrid() {
    const std::vector<std::size_t>& steps = terrain_.groups[0].steps;
    for (unsigned left = terrain_.ranks, factor = 2; left > 1; ++factor) {
      for (; left % factor == 0; left /= factor) route_.grid = lengthened(steps, factor);
    }
    route_.cost = costOnGrid(steps, route_.grid);
    for (const std::size_t step : steps) take({{step, Facts::OnGrid}});
  }

  Route finish() && {
    for (const JoinGroup& group : terrain_.groups) {
      for (const std::string& name : group.computed) tokens_.collisions.try_emplace(name, 0);
      std::vector<std::size_t> left = group.steps;
      std::erase_if(left, [this](std::size_t step) { return std::ranges::count(route_.hops, step, &Hop::step) != 0; });
      for (bool first = true; !left.empty(); first = false) {
        Choice next = bestAmong(left);
        next.hop.needsBuiltins = first && !group.computed.empty();
        std::erase(left, next.hop.step);
        take(next);
      }
    }
    return std::move(route_);
  }

 private:
  using Grid = std::map<std::string, unsigned>;
  struct Choice {
    Hop hop;
    double cost = 0;
  };

  [[nodiscard]] const Step& stepAt(std::size_t step) const { return terrain_.rule.body[step]; }
  [[nodiscard]] const Size& sizeOf(std::size_t step) const { return terrain_.joins.at(step).size; }
  [[nodiscard]] bool isBound(const std::string& name) const { return tokens_.collisions.contains(name); }

  /// The rows of the fullest rank, which has at least those of the commonest value.
  [[nodiscard]] double loadOf(const Size& size, const std::string& key) const {
    return size.rows * std::max(1.0 / terrain_.ranks, std::sqrt(size.collisions.at(key)));
  }

  [[nodiscard]] double costOnGrid(std::span<const std::size_t> steps, const Grid& grid) const {
    double cost = 0;
    for (const std::size_t step : steps) {
      double rows = sizeOf(step).rows;
      for (const auto& [name, length] : grid) {
        const auto found = sizeOf(step).collisions.find(name);
        if (found != sizeOf(step).collisions.end()) rows *= std::max(1.0 / length, std::sqrt(found->second));
      }
      cost += rows;
    }
    return cost;
  }

  [[nodiscard]] Grid lengthened(std::span<const std::size_t> steps, unsigned factor) const {
    Grid best;
    for (const std::size_t step : steps) {
      for (const auto& [name, chance] : sizeOf(step).collisions) {
        Grid grid = route_.grid;
        grid.try_emplace(name, 1).first->second *= factor;
        if (best.empty() || costOnGrid(steps, grid) < costOnGrid(steps, best)) best = std::move(grid);
      }
    }
    return best;
  }

  /// The column that would make `key` the home of the step's facts, if that is theirs or can be.
  [[nodiscard]] std::optional<std::size_t> openColumn(std::size_t step, const std::string& key) const {
    const Terrain::Join& join = terrain_.joins.at(step);
    if (join.table.empty()) return std::nullopt;
    const auto chosen = route_.homes.find(join.table);
    for (std::size_t at = 0; at < join.columns.size(); ++at) {
      if (join.columns[at].variable == key && (chosen == route_.homes.end() || chosen->second == at)) return at;
    }
    return std::nullopt;
  }

  [[nodiscard]] Choice byKey(std::size_t step, const std::string& key, bool movesTokens) const {
    // Other rules can share a copy of facts, so that wins a tie.
    constexpr double kCostOfToken = 1.01;
    Choice choice{{step, Facts::AtHome, key, movesTokens}, movesTokens ? kCostOfToken * loadOf(tokens_, key) : 0};
    const Size& size = sizeOf(step);
    if (openColumn(step, key)) {
      choice.cost += std::max(0.0, loadOf(size, key) - size.rows / terrain_.ranks);
    } else if (terrain_.joins.at(step).home != key) {
      choice.hop.facts = Facts::Keyed;
      choice.cost += loadOf(size, key);
    }
    return choice;
  }

  [[nodiscard]] Choice bestFor(std::size_t at) const {
    const Step& step = stepAt(at);
    if (!spread_ && !isKeyed(step)) return {{at, Facts::AtHome, terrain_.joins.at(at).home.value_or("")}};
    bool grouped = false;
    for (const Step& inner : step.body) {
      forEachVariable(inner, [&](const Expr& expr) { grouped = grouped || isBound(expr.variable); });
    }
    if (step.kind == Step::Kind::Aggregate && step.arguments.size() > 1) {
      grouped = grouped || isBound(step.arguments[1].variable);
    }
    if (!grouped && terrain_.joins.at(at).splits) return {{at, Facts::InParts}};
    Choice best;
    best.hop = {at, Facts::Replicated};
    best.cost = step.kind == Step::Kind::Absent && !grouped ? 1 : sizeOf(at).rows;
    for (const auto& [name, chance] : sizeOf(at).collisions) {
      if (!isBound(name)) continue;
      if (Choice keyed = byKey(at, name, name != key_); keyed.cost <= best.cost) best = std::move(keyed);
    }
    return best;
  }

  /// The matches of the step for each token.
  [[nodiscard]] double fanOut(std::size_t at) const {
    // Few predicates have any one property, such as a domain.
    constexpr double kShareOfPredicates = 0.5;
    if (isKeyed(stepAt(at))) return 1;
    const Size& size = sizeOf(at);
    double matches = size.rows;
    bool allBound = true;
    for (const auto& [name, chance] : size.collisions) {
      allBound = allBound && isBound(name);
      if (!isBound(name)) continue;
      matches = std::min(matches, (1 + chance * size.rows) * (predicates_.contains(name) ? kShareOfPredicates : 1));
    }
    return allBound ? std::min(matches, 1.0) : matches;
  }

  [[nodiscard]] Choice bestAmong(std::span<const std::size_t> steps) const {
    const auto weight = [this](std::size_t step) {
      return bestFor(step).cost + tokens_.rows * fanOut(step) / terrain_.ranks;
    };
    return bestFor(std::ranges::min(steps, {}, weight));
  }

  void take(const Choice& choice) {
    const Hop& hop = choice.hop;
    const Step& step = stepAt(hop.step);
    if (const auto column = hop.key.empty() ? std::nullopt : openColumn(hop.step, hop.key)) {
      route_.homes[terrain_.joins.at(hop.step).table] = *column;
    }
    if (hop.facts != Facts::Replicated && hop.facts != Facts::InParts) {
      spread_ = true;
      key_ = hop.key;
    }
    tokens_.rows *= fanOut(hop.step);
    if (step.kind == Step::Kind::Match) {
      tokens_.collisions.insert(sizeOf(hop.step).collisions.begin(), sizeOf(hop.step).collisions.end());
      if (step.name.empty()) predicates_.insert(step.arguments[1].variable);
    }
    for (const std::string& name : boundBy(step)) tokens_.collisions.try_emplace(name, 1);
    route_.cost += choice.cost;
    route_.hops.push_back(hop);
  }

  const Terrain& terrain_;
  Route route_;
  Size tokens_;
  Variables predicates_;
  bool spread_ = false;  ///< Until then, every rank has every token.
  std::string key_;      ///< The variable that places the tokens, if one does.
};

}  // namespace

Route routeOf(const Terms& terms, const Schema& schema, const Layout& layout, const Sizes& sizes,
              const HomeIsOpen& homeIsOpen, const CheckedRule& rule) {
  constexpr std::size_t kMostStarts = 6;
  constexpr std::size_t kMostPatternsOnGrid = 12;
  Terrain terrain{rule, layout.ranks(), joinGroupsOf(rule)};
  for (const JoinGroup& group : terrain.groups) {
    for (const std::size_t step : group.steps) {
      const Step& read = patternOf(rule.body[step]);
      Terrain::Join& join = terrain.joins[step] = {
          .size = sizes.of(read), .columns = columnsOf(read), .splits = canBeTakenOfParts(schema, rule.body[step])};
      if (homeIsOpen(read)) {
        join.table = tableKey(terms, read).value_or("");
      } else {
        join.home = layout.homeVariable(terms, read);
      }
    }
  }
  const JoinGroup* first = terrain.groups.empty() ? nullptr : terrain.groups.data();
  if (terrain.joins.size() < 2 || !first->computed.empty() || isKeyed(rule.body[first->steps[0]])) {
    return Walk(terrain).finish();
  }

  std::optional<Route> best;
  const auto attempt = [&](const auto& start) {
    Walk walk(terrain);
    start(walk);
    if (Route route = std::move(walk).finish(); !best || route.cost < best->cost) best = std::move(route);
  };
  std::vector<std::size_t> starts = first->steps;
  std::ranges::stable_sort(starts, std::greater(), [&](std::size_t step) { return terrain.joins.at(step).size.rows; });
  starts.resize(std::min(starts.size(), kMostStarts));
  for (const std::size_t step : starts) {
    attempt([&](Walk& walk) { walk.startAtHome(step); });
    for (const auto& column : terrain.joins.at(step).size.collisions) {
      attempt([&](Walk& walk) { walk.startAt(step, column.first); });
    }
  }
  if (first->steps.size() > 1 && first->steps.size() <= kMostPatternsOnGrid) {
    attempt([](Walk& walk) { walk.startOnGrid(); });
  }
  return best.value_or(Route());
}

}  // namespace retex::rete
