#include <fmt/format.h>

#include <algorithm>

#include "rete/compile/advice_parts.h"
#include "rete/compile/dependencies.h"
#include "rete/compile/shapes.h"

namespace retex::rete::advice {
namespace {

/// Takes each rule as far as it could get if the open relations had every fact. A rule waits at a pattern until another
/// gets to a head or an `ins` whose constants agree with it. Each step is passed once.
class Reach {
 public:
  Reach(Rules rules, const Supply& supply) : rules_(rules), supply_(supply), next_(rules.size()) {
    for (const CheckedRule* rule : rules) {
      for (const Step& step : rule->body) {
        if (needsRule(step)) read_.add(step);
      }
    }
    given_.resize(read_.size());
    waiting_.resize(read_.size());
  }

  void start(std::size_t rule) {
    ready_.push_back(rule);
    while (!ready_.empty()) {
      const std::size_t next = ready_.back();
      ready_.pop_back();
      advance(next);
    }
  }

  /// Null if the rule got to its head.
  [[nodiscard]] const Step* stuckAt(std::size_t rule) const {
    const std::vector<Step>& body = rules_[rule]->body;
    return next_[rule] < body.size() ? &body[next_[rule]] : nullptr;
  }

 private:
  [[nodiscard]] bool needsRule(const Step& step) const {
    return step.kind == Step::Kind::Match && !supply_.isOpen(step.name);
  }

  void advance(std::size_t rule) {
    for (; const Step* step = stuckAt(rule); ++next_[rule]) {
      if (step->kind == Step::Kind::Insert) give(*step);
      if (!needsRule(*step)) continue;
      if (const std::size_t shape = read_.add(*step); !given_[shape]) return waiting_[shape].push_back(rule);
    }
    for (const Step& head : rules_[rule]->head) {
      if (head.kind == Step::Kind::Match || head.kind == Step::Kind::Contribute) give(head);
    }
  }

  void give(const Step& write) {
    if (const std::size_t known = written_.size(); written_.add(write) < known) return;
    for (const std::size_t shape : read_.overlapping(write)) {
      given_[shape] = true;
      ready_.insert(ready_.end(), waiting_[shape].begin(), waiting_[shape].end());
      waiting_[shape].clear();
    }
  }

  Rules rules_;
  const Supply& supply_;
  ShapeIndex read_;
  ShapeIndex written_;
  std::vector<bool> given_;                        ///< By shape that is read.
  std::vector<std::vector<std::size_t>> waiting_;  ///< The same.
  std::vector<std::size_t> next_;                  ///< By rule.
  std::vector<std::size_t> ready_;
};

/// Tells why rules are stuck. `stuck` has each one's pattern, and null for the other rules.
class Causes {
 public:
  Causes(Rules rules, const std::vector<const Step*>& stuck) : stuck_(stuck), cycles_(unitsOf(rules, stuck)) {
    for (const CheckedRule* rule : rules) {
      for (const Step* write : writesOf(*rule)) {
        if (written_.add(*write) == writers_.size()) writers_.emplace_back(rule->origin.get());
      }
    }
  }

  [[nodiscard]] std::string of(std::size_t rule, const std::string& pattern) const {
    const std::vector<std::size_t> shapes = written_.overlapping(*stuck_[rule]);
    if (shapes.empty()) return "no rule gives " + pattern;
    if (cycles_.readIsRecursive(rule, 0)) return "the recursion through " + pattern + " has no base case that can fire";
    return fmt::format("{} comes only from rules that never fire, such as '{}'", pattern,
                       writers_[std::ranges::min(shapes)]->name);
  }

 private:
  static std::vector<Dependencies::Unit> unitsOf(Rules rules, const std::vector<const Step*>& stuck) {
    std::vector<Dependencies::Unit> units(rules.size());
    for (std::size_t at = 0; at < rules.size(); ++at) {
      if (stuck[at] == nullptr) continue;
      units[at].reads.push_back({*stuck[at]});
      for (const Step* write : writesOf(*rules[at])) units[at].writes.push_back(*write);
    }
    return units;
  }

  const std::vector<const Step*>& stuck_;
  Dependencies cycles_;
  ShapeIndex written_;
  std::vector<const Origin*> writers_;  ///< The first of each shape.
};

}  // namespace

void findStarved(const Terms& terms, Rules rules, const Supply& supply, std::vector<std::optional<Finding>>& dead) {
  Reach reach(rules, supply);
  for (std::size_t at = 0; at < rules.size(); ++at) {
    if (!dead[at]) reach.start(at);
  }
  std::vector<const Step*> stuck(rules.size());
  for (std::size_t at = 0; at < rules.size(); ++at) {
    if (!dead[at]) stuck[at] = reach.stuckAt(at);
  }
  const Causes causes(rules, stuck);
  for (std::size_t at = 0; at < rules.size(); ++at) {
    if (stuck[at] == nullptr) continue;
    dead[at] = Finding{stuck[at], fmt::format("can never fire unless facts of '{}' are pushed: {}", stuck[at]->name,
                                              causes.of(at, shown(terms, *rules[at], *stuck[at])))};
  }
}

}  // namespace retex::rete::advice
