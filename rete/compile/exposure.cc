#include "rete/compile/exposure.h"

#include <algorithm>
#include <map>
#include <set>

#include "rete/compile/shapes.h"
#include "rete/program/steps.h"

namespace retex::rete {
namespace {

using Kind = Step::Kind;

/// A step that adds or takes a fact. Heads are numbered on from the body.
struct Writer {
  std::size_t rule;
  std::size_t step;
  const Step* written;
};

class Writers {
 public:
  void add(const Writer& writer) {
    const std::size_t shape = index_.add(*writer.written);
    byShape_.resize(index_.size());
    byShape_[shape].push_back(writer);
  }
  void appendOverlapping(const Step& pattern, std::vector<Writer>& found) const {
    for (const std::size_t shape : index_.overlapping(pattern)) {
      std::ranges::copy(byShape_[shape], std::back_inserter(found));
    }
  }

 private:
  ShapeIndex index_;
  std::vector<std::vector<Writer>> byShape_;
};

bool isWildcard(const Expr& expr) { return expr.isVariable() && expr.variable.empty(); }

bool subsumes(const Step& general, const Step& special) {
  return general.name == special.name &&
         std::ranges::equal(general.arguments, special.arguments, [](const Expr& left, const Expr& right) {
           return isWildcard(left) || (left.term == right.term && left.variable == right.variable);
         });
}

class Analysis {
 public:
  Analysis(Terms& terms, std::span<const CheckedRule> rules) : terms_(terms), rules_(rules), builders_(rules.size()) {
    for (std::size_t index = 0; index < rules.size(); ++index) {
      const CheckedRule& rule = rules[index];
      if (rule.kind == RuleKind::Removing) continue;  // It never holds, so nothing is excused for it.
      for (std::size_t step = 0; step < rule.body.size(); ++step) {
        const Kind kind = rule.body[step].kind;
        if (kind == Kind::Insert || kind == Kind::Delete) effects_.add({index, step, &rule.body[step]});
      }
      for (const Step& head : rule.head) {
        (rule.kind == RuleKind::Plain ? conclusions_ : effects_).add({index, rule.body.size(), &head});
      }
    }
  }

  std::vector<std::vector<Exposure>> run() {
    std::vector<std::vector<Exposure>> exposures(rules_.size());
    std::vector<std::vector<std::vector<Writer>>> writers(rules_.size());
    for (std::size_t rule = 0; rule < rules_.size(); ++rule) {
      if (rules_[rule].kind == RuleKind::Plain) continue;
      for (const Step& step : rules_[rule].body) {
        exposures[rule].push_back({.cone = coneOf(step)});
        writers[rule].push_back(findWriters(rule, step, exposures[rule].back()));
      }
    }
    for (std::size_t rule = 0; rule < rules_.size(); ++rule) {
      const std::set<std::size_t> dependants = buildingOn(rule);
      for (std::size_t step = 0; step < exposures[rule].size(); ++step) {
        judge(rule, step, writers[rule][step], dependants, exposures[rule][step]);
      }
    }
    return exposures;
  }

 private:
  /// Past this size a cone forgets the instance's values, which bounds its growth.
  static constexpr std::size_t kPreciseConeSize = 200;

  std::vector<Step> coneOf(const Step& condition) {
    std::vector<Step> cone;
    std::set<std::string> seen;
    const auto add = [&](Step next) {
      if (cone.size() >= kPreciseConeSize) renameVariables(next, [](const std::string&) { return std::string(); });
      const auto checked = std::span(cone).first(std::min(cone.size(), kPreciseConeSize));
      if (std::ranges::any_of(checked, [&](const Step& known) { return subsumes(known, next); })) return;
      if (seen.insert(print(terms_, next)).second) cone.push_back(std::move(next));
    };
    for (Read& read : readsOf(terms_, condition)) add(std::move(read.pattern));
    for (std::size_t at = 0; at < cone.size(); ++at) {
      std::vector<Writer> concluders;
      conclusions_.appendOverlapping(cone[at], concluders);
      for (const Writer& concluder : concluders) std::ranges::for_each(premises(concluder, cone[at]), add);
    }
    return cone;
  }

  /// What a plain rule reads when it concludes `goal`.
  std::vector<Step> premises(const Writer& concluder, const Step& goal) {
    std::map<std::string, Expr> values;
    const std::size_t columns = goal.arguments.size() - (concluder.written->kind == Kind::Contribute ? 1 : 0);
    for (std::size_t at = 0; at < columns; ++at) {
      const Expr& formal = concluder.written->arguments[at];
      if (formal.isVariable() && !isWildcard(goal.arguments[at])) values.emplace(formal.variable, goal.arguments[at]);
    }
    std::vector<Step> patterns;
    for (const Step& step : rules_[concluder.rule].body) {
      for (Read& read : readsOf(terms_, step)) {
        for (Expr& argument : read.pattern.arguments) {
          if (!argument.isVariable()) continue;
          const auto value = values.find(argument.variable);
          argument = value == values.end() ? Expr::named({}) : value->second;
        }
        patterns.push_back(std::move(read.pattern));
      }
    }
    return patterns;
  }

  /// Also notes whom `rule` can build on through `step`.
  std::vector<Writer> findWriters(std::size_t rule, const Step& step, Exposure& exposure) {
    std::vector<Writer> writers;
    if (step.kind == Kind::Delete) effects_.appendOverlapping(step, writers);
    for (const Step& part : exposure.cone) effects_.appendOverlapping(part, writers);
    // A `noValue` matches no fact, so it builds on nobody.
    exposure.builds = step.kind != Kind::Absent && !writers.empty();
    for (const Writer& writer : writers) {
      if (exposure.builds) builders_[writer.rule].insert(rule);
    }
    return step.kind == Kind::Delete ? std::vector<Writer>() : writers;
  }

  [[nodiscard]] std::set<std::size_t> buildingOn(std::size_t rule) const {
    std::set<std::size_t> found;
    for (std::vector<std::size_t> todo{rule}; !todo.empty();) {
      const std::size_t base = todo.back();
      todo.pop_back();
      std::ranges::copy_if(builders_[base], std::back_inserter(todo),
                           [&](std::size_t builder) { return found.insert(builder).second; });
    }
    return found;
  }

  void judge(std::size_t rule, std::size_t step, const std::vector<Writer>& writers,
             const std::set<std::size_t>& dependants, Exposure& exposure) const {
    const bool isDefault = rules_[rule].kind == RuleKind::Default;
    const bool matches = rules_[rule].body[step].kind == Kind::Match;
    for (const Writer& writer : writers) {
      // A default's conclusion repeats its patterns, so the network already keeps their support well founded.
      if (isDefault && matches && rules_[writer.rule].kind == RuleKind::Default) continue;
      exposure.fed = exposure.fed || (writer.rule == rule && writer.step < step);
      exposure.exposed =
          exposure.exposed || (writer.rule == rule && writer.step > step) || dependants.contains(writer.rule);
    }
    // Under RDFS a cone is every triple. A default makes no calls, so it need not look behind its own conclusion.
    if (isDefault && !matches) exposure.cone.resize(readsOf(terms_, rules_[rule].body[step]).size());
  }

  Terms& terms_;
  std::span<const CheckedRule> rules_;
  Writers effects_;
  Writers conclusions_;
  std::vector<std::set<std::size_t>> builders_;  ///< By rule: those that can build on it directly.
};

}  // namespace

std::vector<std::vector<Exposure>> findExposures(Terms& terms, std::span<const CheckedRule> rules) {
  return Analysis(terms, rules).run();
}

}  // namespace retex::rete
