#include "rete/demand/call_order.h"

#include <algorithm>

#include "rete/compile/order.h"

namespace retex::rete {
namespace {

/// Picks the next of the waiting steps.
class NextStep {
 public:
  NextStep(std::vector<Step>& waiting, const Variables& bound, const CallOrder::Choices& choices)
      : waiting_(waiting), bound_(bound), choices_(choices) {}

  std::optional<std::size_t> pick() {
    const auto isFilter = [](const Step& step) {
      return step.kind == Step::Kind::Unpack || (step.kind == Step::Kind::Compute && step.functor->filter);
    };
    if (const auto at = find([&](const Step& step) { return isFilter(step) && isReady(step); })) return at;
    if (!isPattern(waiting_[0]) && isReady(waiting_[0])) return 0;
    if (const auto at = bestPattern()) return at;
    if (const auto at = find([this](const Step& step) { return !isPattern(step) && isReady(step); })) return at;
    if (const auto at = find(isPattern)) return at;
    if (choices_.inverses == nullptr) return std::nullopt;
    return find([this](Step& step) { return solveForMissing(*choices_.inverses, step, bound_); });
  }

 private:
  static bool isPattern(const Step& step) { return step.kind == Step::Kind::Match; }
  [[nodiscard]] bool isReady(const Step& step) const { return firstMissing(step, bound_, choices_.ofRule) == nullptr; }
  [[nodiscard]] bool isOpen(const Expr& expr) const { return expr.isVariable() && !bound_.contains(expr.variable); }
  [[nodiscard]] bool needsArguments(const Step& step) const {
    return choices_.needsArguments && choices_.needsArguments(step);
  }

  template <class Test>
  std::optional<std::size_t> find(const Test& test) {
    const auto found = std::ranges::find_if(waiting_, test);
    return found == waiting_.end() ? std::nullopt : std::optional<std::size_t>(found - waiting_.begin());
  }

  /// Those that do not wait for a builtin.
  [[nodiscard]] std::vector<std::size_t> freePatterns() const {
    std::vector<std::size_t> patterns;
    Variables matched = bound_;
    Variables computed;
    for (std::size_t at = 0; at < waiting_.size(); ++at) {
      const Step& step = waiting_[at];
      const bool free = isPattern(step) && !mentions(step, computed);
      if (free) patterns.push_back(at);
      if (isPattern(step) && !free) continue;
      for (std::string& name : boundBy(step)) {
        if (!matched.contains(name))
          (free || step.kind == Step::Kind::Unpack ? matched : computed).insert(std::move(name));
      }
    }
    return patterns;
  }

  [[nodiscard]] std::optional<std::size_t> bestPattern() const {
    const std::vector<std::size_t> patterns = freePatterns();
    if (patterns.empty()) return std::nullopt;
    if (!choices_.needsArguments) return patterns[0];
    std::vector<std::size_t> movable;
    std::ranges::copy_if(patterns, std::back_inserter(movable),
                         [this](std::size_t at) { return !needsArguments(waiting_[at]); });
    if (movable.empty()) return patterns[0];
    const std::size_t best = std::ranges::max(movable, {}, [this](std::size_t at) { return merit(waiting_[at]); });
    if (movable[0] == patterns[0]) return best;

    // The first one needs arguments, and waits only for a pattern that gives it another.
    Variables open;
    for (const Expr& argument : waiting_[patterns[0]].arguments) {
      if (isOpen(argument)) open.insert(argument.variable);
    }
    const auto givesOne = [&](std::size_t at) { return mentions(waiting_[at], open); };
    return std::ranges::any_of(movable, givesOne) ? best : patterns[0];
  }

  [[nodiscard]] std::tuple<bool, bool, bool> merit(const Step& step) const {
    std::size_t open = 0;
    bool joined = false;
    bool narrowed = false;
    for (const Expr& argument : step.arguments) {
      const bool isPredicate = step.name.empty() && &argument == &step.arguments[1];
      open += isOpen(argument) ? 1 : 0;
      joined = joined || (argument.isVariable() && !isOpen(argument));
      narrowed = narrowed || (!isOpen(argument) && !isPredicate);
    }
    return {open == 0, joined, narrowed};
  }

  std::vector<Step>& waiting_;
  const Variables& bound_;
  const CallOrder::Choices& choices_;
};

}  // namespace

CallOrder::CallOrder(std::vector<Step> body, const Choices& choices) : bound(choices.given) {
  while (!body.empty()) {
    const std::optional<std::size_t> next = NextStep(body, bound, choices).pick();
    if (!next) {
      missing = *firstMissing(body[0], bound, choices.ofRule);
      return;
    }
    for (std::string& name : boundBy(body[*next])) bound.insert(std::move(name));
    steps.push_back(std::move(body[*next]));
    body.erase(body.begin() + static_cast<std::ptrdiff_t>(*next));
  }
}

}  // namespace retex::rete
