#include "rete/partition/stages.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "rete/network/network.h"
#include "rete/program/steps.h"

namespace retex::rete {

/// The stages of one rule.
///
/// A builtin that can fail with an error waits for the same joins as in one process, and the steps of a stage keep the
/// order of the rule. So the errors are the same, and a value is spelt as its first pattern spells it.
class Stages::Cut {
 public:
  Cut(Stages& stages, const CheckedRule& rule, const Route& route)
      : stages_(stages), layout_(stages.layout_), rule_(rule), route_(route), taken_(rule.body.size()) {
    for (std::size_t at = 0; at < rule.body.size(); ++at) {
      for (const std::string& name : boundBy(rule.body[at])) definer_.try_emplace(name, at);
    }
  }

  void run() {
    for (const Hop& hop : route_.hops) {
      if (hop.needsBuiltins) takeBuiltinsBefore(hop.step);
      takeFilters();
      if (hop.movesTokens) moveTokens(hop.key);
      take(hop.step, localised(hop));
    }
    takeBuiltinsBefore(rule_.body.size());
    emit(rule_.identity, closeStage(), rule_.head);
  }

 private:
  static bool isBuiltin(const Step& step) { return step.kind != Step::Kind::Match && !isKeyed(step); }
  static bool isFilter(const Step& step) { return step.kind == Step::Kind::Compute && step.functor->filter; }

  void take(std::size_t at, Step step) {
    taken_[at] = true;
    for (const std::string& name : boundBy(step)) bound_.insert(name);
    stage_[at] = std::move(step);
  }

  [[nodiscard]] bool mentionsDefined(const Step& step, const std::function<bool(std::size_t definer)>& test) const {
    bool found = false;
    forEachVariable(step, [&](const Expr& expr) {
      const auto definer = definer_.find(expr.variable);
      found = found || (definer != definer_.end() && test(definer->second));
    });
    return found;
  }

  void takeFilters() {
    for (std::size_t at = 0; at < taken_.size(); ++at) {
      const Step& step = rule_.body[at];
      if (taken_[at] || !isFilter(step)) continue;
      if (!mentionsDefined(step, [this](std::size_t definer) { return !taken_[definer]; })) take(at, step);
    }
  }

  void takeBuiltinsBefore(std::size_t end) {
    // Within a group of joins, builtins may stand between the first one and `end`. Their turn comes later.
    std::size_t firstOpen = 0;
    while (firstOpen < end && (taken_[firstOpen] || isBuiltin(rule_.body[firstOpen]))) ++firstOpen;
    for (std::size_t at = 0; at < firstOpen; ++at) {
      if (!taken_[at]) take(at, rule_.body[at]);
    }
  }

  /// The tokens that came to the stage stand as late as they can.
  std::vector<Step> closeStage() {
    std::vector<Step> body;
    const auto isEarlier = [this](std::size_t definer) { return taken_[definer] && !stage_.contains(definer); };
    for (const auto& [at, step] : stage_) {
      if (tokens_ && (step.kind != Step::Kind::Match || mentionsDefined(step, isEarlier))) {
        body.push_back(*std::exchange(tokens_, std::nullopt));
      }
      body.push_back(step);
    }
    if (tokens_) body.push_back(*std::exchange(tokens_, std::nullopt));
    stage_.clear();
    return body;
  }

  void moveTokens(const std::string& key) {
    Variables needed;
    const auto need = [&](const Expr& expr) { needed.insert(expr.variable); };
    for (const Step& head : rule_.head) forEachVariable(head, need);
    for (std::size_t at = 0; at < taken_.size(); ++at) {
      if (taken_[at]) continue;
      const Step& step = rule_.body[at];
      forEachVariable(step, need);
      // It can tell 2 from 2.0, so tokens that differ in no other way must not become one.
      if (isBuiltin(step) && !isFilter(step)) needed.insert(bound_.begin(), bound_.end());
    }
    std::erase_if(bound_, [&](const std::string& name) { return !needed.contains(name); });
    std::vector<std::string> columns{key};
    std::ranges::remove_copy(bound_, std::back_inserter(columns), key);
    const std::string name = fmt::format("tokens {} of {} after {}", fmt::join(columns, " "), rule_.identity,
                                         std::ranges::count(taken_, true));
    tokens_ = fill(name, layout_.by(0), closeStage(), variableExprs(columns));
  }

  void emit(std::string identity, std::vector<Step> body, std::vector<Step> head) {
    stages_.rules_.push_back({.origin = rule_.origin,
                              .identity = std::move(identity),
                              .body = std::move(body),
                              .head = std::move(head),
                              .prefixes = rule_.prefixes,
                              .quiet = rule_.quiet});
  }

  /// The pattern of a hidden relation that has the matches of `body`. Its name tells its placement, so that other
  /// rules, and later versions of this one, can use it only if they agree.
  Step fill(const std::string& meaning, const Placement& placement, std::vector<Step> body, std::vector<Expr> columns) {
    Step filled = pattern(fmt::format("{} {}", meaning, placement.toString()), std::move(columns));
    layout_.place(filled.name, placement);
    if (stages_.filled_.insert(filled.name).second) emit(filled.name, std::move(body), {filled});
    return filled;
  }

  [[nodiscard]] Placement onGrid(const std::vector<std::string>& columns) const {
    Placement placement;
    for (const auto& [name, length] : route_.grid) {
      const std::size_t column = std::ranges::find(columns, name) - columns.begin();
      placement.axes.push_back({column < columns.size() ? std::optional(column) : std::nullopt, length});
    }
    return placement;
  }

  /// The step as it reads the facts that are on the rank of its tokens.
  Step localised(const Hop& hop) {
    Step step = rule_.body[hop.step];
    if (hop.facts == Hop::Facts::AtHome) return step;
    if (hop.facts == Hop::Facts::InParts) return inParts(hop.step, std::move(step));
    Step& read = step.body.empty() ? step : step.body[0];
    std::vector<std::string> columns = boundBy(std::span(&read, 1));
    if (step.kind == Step::Kind::Absent && step.body.size() == 1) {
      std::erase_if(columns, [this](const std::string& name) { return !bound_.contains(name); });
    }
    std::stable_partition(columns.begin(), columns.end(), [&](const std::string& name) { return name == hop.key; });
    Step shape = read;
    renameVariables(shape, [&](const std::string& name) {
      const auto column = std::ranges::find(columns, name);
      const std::vector<std::string> all = boundBy(std::span(&read, 1));
      return column != columns.end() ? fmt::format("?{}", column - columns.begin())
                                     : fmt::format("?any{}", std::ranges::find(all, name) - all.begin());
    });
    const Placement placement = hop.facts == Hop::Facts::Keyed    ? layout_.by(0)
                                : hop.facts == Hop::Facts::OnGrid ? onGrid(columns)
                                                                  : layout_.everywhere();
    read = fill("copies of " + print(stages_.terms_, shape), placement, {read}, variableExprs(columns));
    return step;
  }

  Step inParts(std::size_t at, Step whole) {
    const Expr part = Expr::named(fmt::format("?part {}", at));
    Step own = whole;
    own.arguments[0] = part;
    Step parts = fill(fmt::format("parts {} of {}", at, rule_.identity), layout_.everywhere(), {own},
                      {Expr::constant(stages_.terms_.integer(stages_.rank_)), part});
    parts.arguments[0] = Expr::named(fmt::format("?rank {}", at));
    whole.arguments = {whole.arguments[0], part};
    whole.body = {std::move(parts)};
    if (whole.aggregate == Aggregate::Count) whole.aggregate = Aggregate::Sum;
    return whole;
  }

  Stages& stages_;
  Layout& layout_;
  const CheckedRule& rule_;
  const Route& route_;
  std::vector<bool> taken_;
  std::map<std::string, std::size_t> definer_;  ///< The step that binds each variable first in the rule's order.
  Variables bound_;
  std::optional<Step> tokens_;         ///< Those that come to the open stage.
  std::map<std::size_t, Step> stage_;  ///< Its steps, by their places in the rule.
};

void Stages::add(const CheckedRule& rule, const Route& route) { Cut(*this, rule, route).run(); }

}  // namespace retex::rete
