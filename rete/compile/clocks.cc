// Lowers temporal conditions to plain rules over latches.
//
// Whether a condition is true follows from the facts of this commit and from a few facts about each of its clocks at
// the end of the one before. So the network evaluates it like any rule, at any moment of a commit, and the states in
// between leave no trace. With `k` for the key, `v` for the kept values and `w` for the other answers:
//
//   running(k)        <- the conditions before it
//   fresh(k)          <- running(k), not running'(k)                        a prime marks the commit before
//   unbroken(k, v)    <- (fresh(k) or running(k), unbroken'(k, v)), g
//   reached(k, v, w)  <- running(k), reached'(k, v, w)
//   reached(k, w)     <- running(k), fresh'(k), g                           next
//   reached(k, w)     <- running(k), not reached'(k, _), g                  eventually
//   reached(k, v, w)  <- (fresh(k) or running(k), unbroken'(k, v), not reached'(k, v, _)), h      until, precedes
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "rete/compile/order.h"
#include "rete/compile/passes.h"
#include "rete/program/fingerprint.h"
#include "rete/program/temporal.h"

namespace retex::rete {
namespace {

using Role = Clock::Role;
using Steps = std::vector<Step>;

Steps joined(Steps steps, std::span<const Step> more) {
  steps.insert(steps.end(), more.begin(), more.end());
  return steps;
}

void readAllTriples(Steps& steps) {
  for (Step& step : steps) {
    step.stated = false;
    readAllTriples(step.body);
  }
}

/// Takes out of `waiting` the steps that can run, in an order in which they can.
Steps takeReady(const Functors& functors, Steps& waiting, Variables bound, const Variables& ofRule,
                const Variables& matchedLater) {
  Steps ready;
  for (;;) {
    auto next = std::ranges::find_if(waiting, [&](const Step& step) { return !firstMissing(step, bound, ofRule); });
    if (next == waiting.end()) {
      next = std::ranges::find_if(waiting, [&](Step& step) {
        return !matchedLater.contains(firstMissing(step, bound, ofRule)->variable) &&
               solveForMissing(functors, step, bound);
      });
    }
    if (next == waiting.end()) return ready;
    bound.merge(boundSet({&*next, 1}));
    ready.push_back(std::move(*next));
    waiting.erase(next);
  }
}

/// Works out what starts the clocks of one condition, and which variables it has.
class ClockPlanner {
 public:
  ClockPlanner(const CompileContext& context, const CheckedRule& rule, std::size_t at)
      : context_(context), rule_(rule), at_(at), step_(rule.body[at]), ofRule_(boundSet(rule.body)) {
    clock_.op = temporalOperatorNamed(step_.name).value();
    clock_.written = step_;
    for (const Step& operand : step_.body) ofRule_.merge(boundSet(operand.body));
    findStart();
    findKey();
    findAnswers();
    const std::string text = fmt::format("{} step {}: {}, {} by {}", rule.identity, at, print(context.terms, start_),
                                         print(context.terms, step_), fmt::join(clock_.columns, " "));
    clock_.id = fmt::format("{:016x}", fingerprintOf(text));
  }

  [[nodiscard]] Clock& clock() { return clock_; }
  [[nodiscard]] const Steps& start() const { return start_; }

 private:
  [[noreturn]] void failAt(const Expr& variable, std::string_view advice) const {
    throw Error((variable.place.source ? variable.place : step_.place)
                    .error(fmt::format("variable {} {}", writtenName(variable), advice)));
  }

  void forbid(const Step& step, const Variables& variables, std::string_view advice) const {
    forEachVariable(step, [&](const Expr& expr) {
      if (variables.contains(expr.variable)) failAt(expr, advice);
    });
  }

  /// A waiting instance has made no transition, so the clock cannot rest on one. A builtin that waits for a later
  /// pattern is no condition before it either.
  void findStart() {
    const std::string advice = fmt::format(
        "is the output of a call, but the clock of '{}' runs before any call is made; conclude a fact with it, and "
        "give the temporal condition a rule of its own",
        step_.name);
    Steps conditions;
    Variables outputs;
    for (const Step& step : std::span(rule_.body).first(at_)) {
      if (step.kind == Step::Kind::External) {
        std::ranges::set_difference(boundSet({&step, 1}), boundSet(conditions), std::inserter(outputs, outputs.end()));
      } else if (!isTransition(step) && step.kind != Step::Kind::Once && step.kind != Step::Kind::Settle) {
        forbid(step, outputs, advice);
        conditions.push_back(step);
      }
    }
    forbid(step_, outputs, advice);
    start_ = takeReady(context_.functors, conditions, {}, ofRule_, boundSet(std::span(rule_.body).subspan(at_)));
  }

  /// Wildcards are left out, and so are times that the condition does not use.
  void findKey() {
    Variables bound;
    Variables times;
    for (const Step& step : start_) {
      const bool isTime = step.kind == Step::Kind::Now || mentions(step, times);
      for (const std::string& name : boundBy(step)) {
        if (!bound.insert(name).second) continue;
        if (isTime && step.kind != Step::Kind::Match) times.insert(name);
        const bool isWildcard = name.starts_with("?_ ") || name.starts_with("? ");
        if (mentions(step_, {name}) || !(isWildcard || times.contains(name))) clock_.columns.push_back(name);
      }
    }
    clock_.keySize = clock_.columns.size();
    if (rule_.kind == RuleKind::Plain) return;
    forbid(step_, times,
           fmt::format("comes from now, which this rule reads each time it runs, so '{}' cannot use it", step_.name));
  }

  /// Appends the variables that the operand gives to the rest of the rule, and that are not among the columns yet.
  void addColumnsOf(const Step& operand, std::size_t given) {
    Steps waiting = operand.body;
    Variables bound(clock_.columns.begin(), clock_.columns.begin() + static_cast<std::ptrdiff_t>(given));
    const Steps ready = takeReady(context_.functors, waiting, bound, ofRule_, {});
    bound.merge(boundSet(ready));
    if (!waiting.empty()) {
      failAt(
          *firstMissing(waiting[0], bound, ofRule_),
          fmt::format("is unbound: neither a step before '{}' nor a pattern beside it gives it a value", step_.name));
    }
    for (const std::string& name : boundBy(ready)) {
      if (!isHidden(name) && std::ranges::count(clock_.columns, name) == 0) clock_.columns.push_back(name);
    }
  }

  void findAnswers() {
    const bool awaitsOnly = clock_.op == TemporalOperator::Next || clock_.op == TemporalOperator::Eventually;
    addColumnsOf(step_.body[0], clock_.keySize);
    clock_.keptSize = awaitsOnly ? 0 : clock_.columns.size() - clock_.keySize;
    if (step_.body.size() == 1) return;
    addColumnsOf(step_.body[1], clock_.keySize + (clock_.op == TemporalOperator::AsLongAs ? clock_.keptSize : 0));
    for (std::size_t at = 0; at < step_.body.size(); ++at) {
      if (alwaysMatches(clock_.op, at)) continue;
      Variables onlyHere;
      std::ranges::copy_if(std::span(clock_.columns).subspan(clock_.keySize), std::inserter(onlyHere, onlyHere.end()),
                           [&](const std::string& name) { return !mentions(step_.body[1 - at], {name}); });
      forbid(
          step_.body[at], onlyHere,
          fmt::format("is used elsewhere, but may get no value: '{}' can be true without a match of its {} condition",
                      step_.name, at == 0 ? "first" : "second"));
    }
  }

  const CompileContext& context_;
  const CheckedRule& rule_;
  std::size_t at_;
  const Step& step_;
  Variables ofRule_;
  Steps start_;
  Clock clock_;
};

/// Writes the rules of one clock.
class ClockWriter {
 public:
  ClockWriter(const CheckedRule& rule, Clock& clock, std::vector<CheckedRule>& out)
      : rule_(rule), clock_(clock), out_(out), isTransaction_(rule.kind == RuleKind::Transaction) {}

  /// Gives the pattern of the answers.
  Step write(const Steps& start) {
    add(start, now(Role::Running));
    addRecurrences(now(Role::Running), [this](Role role) { return now(role); });
    if (clock_.op != TemporalOperator::Eventually) addLatch(Role::Running);
    if (breaks()) addLatch(Role::Unbroken);
    if (awaits()) addLatch(Role::Reached);
    if (isTransaction_) addHolding();
    switch (clock_.op) {
      case TemporalOperator::Next:
        add({now(Role::Running), absent(before(Role::Running))}, now(Role::Fresh));
        clock_.latches.push_back({clock_.relation(Role::Fresh), clock_.before(Role::Fresh), clock_.keySize});
        return now(Role::Reached);
      case TemporalOperator::Always:
        return now(Role::Unbroken);
      case TemporalOperator::Precedes:
        add({now(Role::Unbroken)}, now(Role::True));
        add({now(Role::Reached)}, now(Role::True));
        return now(Role::True);
      case TemporalOperator::AsLongAs:
        add(joined({now(Role::Unbroken)}, last()), now(Role::True));
        return now(Role::True);
      default:
        return now(Role::Reached);
    }
  }

  /// Has the instances of a transaction tell the clock how far they have got. `at` is the condition's place.
  void addInserts(Steps& body, std::size_t at) {
    const auto changesFacts = [](const Step& step) {
      return (step.kind == Step::Kind::Insert || step.kind == Step::Kind::Delete) && !isHeld(step.name);
    };
    const bool followsChange = std::ranges::any_of(std::span(body).first(at), changesFacts);
    insert(Role::Held, body, at + 1);
    if (!followsChange) return;
    // Its earlier steps may end the conditions that it has passed, and that must not stop the clock.
    add({now(Role::KeyHeld)}, now(Role::Running));
    while (at > 0 && isTransition(body[at - 1])) --at;
    insert(Role::KeyHeld, body, at);
  }

 private:
  /// No earlier than the first transition, so that the key and the age of an instance stay as they are.
  void insert(Role role, Steps& body, std::size_t earliest) const {
    const auto endsConditions = [](const Step& step) { return isTransition(step) || step.kind == Step::Kind::Settle; };
    Step step = now(role);
    step.kind = Step::Kind::Insert;
    body.insert(
        std::max(std::ranges::find_if(body, endsConditions), body.begin() + static_cast<std::ptrdiff_t>(earliest)),
        std::move(step));
  }

  [[nodiscard]] Step now(Role role) const { return patternOf(clock_.relation(role), role); }
  [[nodiscard]] bool breaks() const { return clock_.op >= TemporalOperator::Always; }
  [[nodiscard]] bool awaits() const {
    return clock_.op != TemporalOperator::Always && clock_.op != TemporalOperator::AsLongAs;
  }
  [[nodiscard]] const Steps& first() const { return clock_.written.body.front().body; }
  [[nodiscard]] const Steps& last() const { return clock_.written.body.back().body; }

  [[nodiscard]] Step patternOf(std::string relation, Role role) const {
    return pattern(std::move(relation), variableExprs(std::span(clock_.columns).first(clock_.arityOf(role))),
                   clock_.written.place);
  }
  [[nodiscard]] Step before(Role role) const { return patternOf(clock_.before(role), role); }
  /// What the latch takes over at the end of the commit.
  [[nodiscard]] Step atEnd(Role role) const {
    return isTransaction_ ? patternOf(clock_.relation(role) + " at end", role) : now(role);
  }

  static Step absent(Step pattern) {
    Place place = pattern.place;
    return {.kind = Step::Kind::Absent, .body = {std::move(pattern)}, .place = std::move(place)};
  }
  static Step withAnyValuesFrom(std::size_t column, Step pattern) {
    for (; column < pattern.arguments.size(); ++column) pattern.arguments[column].variable += " any";
    return pattern;
  }

  void add(Steps body, Step head) {
    if (isTransaction_) readAllTriples(body);
    out_.push_back({.origin = rule_.origin,
                    .family = rule_.family,
                    .identity = fmt::format("clock {} rule {}", clock_.id, ++count_),
                    .body = std::move(body),
                    .head = {std::move(head)},
                    .prefixes = rule_.prefixes,
                    .hybrid = rule_.hybrid,
                    .ofClock = true,
                    .essential = rule_.essential});
  }

  /// For the clocks whose keys match `running`.
  void addRecurrences(const Step& running, const std::function<Step(Role)>& head) {
    const Steps fresh{running, absent(before(Role::Running))};
    const Steps unbroken{running, before(Role::Unbroken)};
    if (breaks()) {
      add(joined(fresh, first()), head(Role::Unbroken));
      add(joined(unbroken, first()), head(Role::Unbroken));
    }
    if (!awaits()) return;
    const Step waiting = absent(withAnyValuesFrom(clock_.arityOf(Role::Unbroken), before(Role::Reached)));
    add({running, before(Role::Reached)}, head(Role::Reached));
    if (clock_.op == TemporalOperator::Next) {
      add(joined({running, before(Role::Fresh)}, last()), head(Role::Reached));
    } else if (clock_.op == TemporalOperator::Eventually) {
      add(joined({running, waiting}, last()), head(Role::Reached));
    } else {
      add(joined(fresh, last()), head(Role::Reached));
      add(joined({running, before(Role::Unbroken), waiting}, last()), head(Role::Reached));
    }
  }

  void addLatch(Role role) {
    clock_.latches.push_back({atEnd(role).name, clock_.before(role), clock_.arityOf(role)});
    if (isTransaction_) add({now(role)}, atEnd(role));
  }

  /// An instance's own changes are excused, though they are there at the end of the commit. While it holds, its
  /// conditions are true as it sees them, so it keeps its clock going whatever it has deleted or concluded.
  void addHolding() {
    const Step held = now(Role::Held);
    addRecurrences(withAnyValuesFrom(clock_.keySize, held), [this](Role role) { return atEnd(role); });
    if (clock_.op != TemporalOperator::Eventually) add({held}, atEnd(Role::Running));
    // Of the two ways in which `precedes` is true, this is the one that can still end.
    const bool isFinal = awaits() && clock_.op != TemporalOperator::Precedes;
    add({held}, atEnd(isFinal ? Role::Reached : Role::Unbroken));
  }

  const CheckedRule& rule_;
  Clock& clock_;
  std::vector<CheckedRule>& out_;
  bool isTransaction_;
  int count_ = 0;
};

}  // namespace

std::vector<CheckedRule> lowerTemporalConditions(const CompileContext& context, CheckedRule& rule) {
  std::vector<CheckedRule> helpers;
  for (std::size_t at = 0; at < rule.body.size(); ++at) {
    if (rule.body[at].kind != Step::Kind::Temporal) continue;
    ClockPlanner planner(context, rule, at);
    const auto clock = std::make_shared<Clock>(std::move(planner.clock()));
    ClockWriter writer(rule, *clock, helpers);
    rule.body[at] = writer.write(planner.start());
    rule.body[at].clock = clock;
    if (rule.kind == RuleKind::Transaction) writer.addInserts(rule.body, at);
  }
  return helpers;
}

}  // namespace retex::rete
