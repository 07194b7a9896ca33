// Turns linear rules into plans.
#include <algorithm>
#include <array>
#include <numeric>
#include <set>

#include "rete/linear/emitter.h"
#include "rete/linear/operators.h"

namespace retex::rete::linear {
namespace {

using StepKind = Step::Kind;

bool isPattern(const Step& step) { return step.kind == StepKind::Match || step.kind == StepKind::Consume; }

bool consumesAny(std::span<const Step> steps) { return std::ranges::count(steps, StepKind::Consume, &Step::kind) != 0; }

bool isSame(const Expr& left, const Expr& right) {
  return left.kind == right.kind && left.term == right.term && left.variable == right.variable &&
         std::ranges::equal(left.arguments, right.arguments, isSame);
}

class Planner {
 public:
  Planner(Terms& terms, const Compiled& compiled) : compiled_(compiled), out_(terms, code_) {}

  Code run() && {
    addPredicate(std::string(kKnownNodes), false, {});
    for (const auto& [name, declaration] : compiled_.schema.declarations()) {
      if (declaration.use == Declaration::Use::Plain) continue;
      addPredicate(name, declaration.use == Declaration::Use::Linear, std::span(declaration.types).subspan(1));
    }
    for (const LinearRule& linear : compiled_.linearRules) {
      if (consumesAny(linear.rule->body)) continue;
      for (const Step& step : linear.rule->body) watchedForNews_.insert(step.name);
    }
    for (std::size_t source = 0; source < compiled_.linearRules.size(); ++source) addRule(source);
    for (Predicate& predicate : code_.predicates) {
      predicate.wakes.resize(code_.rules.size() / 64 + 1);
      for (const std::uint32_t rule : predicate.readers) predicate.wakes[rule / 64] |= std::uint64_t{1} << rule % 64;
    }
    code_.knowsNodes = code_.knowsNodes || !code_.predicates[0].readers.empty();
    code_.lowestPriorityFirst = compiled_.lowestPriorityFirst;
    return std::move(code_);
  }

 private:
  /// A pattern that a plan has matched.
  struct Level {
    std::uint32_t predicate;
    bool consumed;
  };

  void addPredicate(const std::string& name, bool linear, std::span<const ValueType> types) {
    predicates_[name] = code_.predicates.size();
    Predicate& predicate = code_.predicates.emplace_back(Predicate{name, linear, {types.begin(), types.end()}});

    std::vector<std::uint32_t>& all = predicate.indexes.emplace_back(types.size());
    std::iota(all.begin(), all.end(), 1);
  }

  void addRule(std::size_t source) {
    const Rule& rule = *compiled_.linearRules[source].rule;
    if (std::ranges::none_of(rule.body, isPattern)) {
      code_.axioms.push_back({source, beginPlan()});
      waitsForEnd_ = false;
      addConditions(rule.body, nullptr, {}, false);
      return addEnd(0, rule.head);
    }
    std::vector<Step> body = rule.body;
    std::vector<Step> head = rule.head;
    keepRemade(body, head);
    RuleCode code{source, consumesAny(body)};
    waitsForEnd_ = !code.consumes || std::ranges::count(head, StepKind::ForEach, &Step::kind) != 0;
    std::vector<std::uint32_t> cursors(body.size(), kNone);
    std::vector<std::size_t> drivers;
    for (std::size_t at = 0; at < body.size(); ++at) {
      if (!isPattern(body[at])) continue;
      std::vector<std::uint32_t>& readers = code_.predicates[predicates_.at(body[at].name)].readers;
      cursors[at] = readers.size();
      readers.push_back(code_.rules.size());
      drivers.push_back(at);
    }
    // A row that stays would look for its partners again after each firing, so it gets its turn while there are none.
    std::stable_partition(drivers.begin(), drivers.end(),
                          [&](std::size_t at) { return body[at].kind == StepKind::Match; });
    for (const std::size_t driver : drivers) {
      code.plans.push_back({static_cast<std::uint32_t>(code_.patterns.size()), beginPlan()});
      addPattern(body[driver], cursors[driver], false, true);
      if (body[0].kind == StepKind::Select) continue;
      addConditions(body, &body[driver], cursors, !code.consumes);
      addEnd(0, head);
    }
    if (body[0].kind == StepKind::Select) addSelector(code, body, head);
    code_.rules.push_back(std::move(code));
  }

  /// A fact that is consumed and derived again as it was is only read.
  void keepRemade(std::vector<Step>& body, std::vector<Step>& head) const {
    for (Step& step : body) {
      if (step.kind != StepKind::Consume || std::ranges::count(body, StepKind::Consume, &Step::kind) < 2) continue;
      const auto sees = [&](const Step& other) { return std::ranges::count(other.body, step.name, &Step::name) != 0; };
      const auto remakes = [&](const Step& other) {
        return other.kind == StepKind::Match && other.name == step.name &&
               std::ranges::equal(other.arguments, step.arguments, isSame);
      };
      const auto remade = std::ranges::find_if(head, remakes);
      if (remade == head.end() || watchedForNews_.contains(step.name) || std::ranges::any_of(head, sees)) continue;
      head.erase(remade);
      step.kind = StepKind::Match;
    }
  }

  void addSelector(RuleCode& code, std::span<const Step> body, std::span<const Step> head) {
    using Selector = RuleCode::Selector;
    const Step& select = body[0];
    code.selector = select.name == "min" ? Selector::Min : (select.name == "max" ? Selector::Max : Selector::Random);
    code.search = beginPlan();
    addConditions(body, nullptr, {}, false);
    if (code.selector == Selector::Random) {
      out_.emit(Op::Consider);
    } else {
      out_.emit(Op::Consider, out_.value(select.arguments[0]), out_.typeNumber(*select.arguments[0].type));
    }
    code.head = out_.here();
    addEnd(0, head);
  }

  std::uint32_t beginPlan() {
    levels_.clear();
    return out_.beginPlan();
  }

  /// With a driver, the patterns that it narrows come first. `exhaustive`: every match is wanted.
  void addConditions(std::span<const Step> steps, const Step* driver, std::span<const std::uint32_t> cursors,
                     bool exhaustive) {
    std::vector<const Step*> patterns;
    std::vector<const Step*> constraints;
    for (const Step& step : steps) {
      if (isPattern(step) && &step != driver) patterns.push_back(&step);
      if (step.kind == StepKind::Test || step.kind == StepKind::Let) constraints.push_back(&step);
    }
    const auto isNarrowed = [&](const Step* pattern) {
      return driver == nullptr ||
             std::any_of(pattern->arguments.begin() + 1, pattern->arguments.end(),
                         [this](const Expr& argument) { return argument.isVariable() && out_.isBound(argument); });
    };
    while (!patterns.empty()) {
      std::erase_if(constraints, [this](const Step* step) {
        const bool ready = out_.isHarmless(step->arguments.back()) && out_.isBound(step->arguments.back());
        if (ready) addConstraint(*step);
        return ready;
      });
      auto next = std::ranges::find_if(patterns, isNarrowed);
      if (next == patterns.end()) next = patterns.begin();
      addPattern(**next, cursors.empty() ? kNone : cursors[*next - steps.data()], exhaustive, false);
      exhaustive = exhaustive && (*next)->kind != StepKind::Consume;
      patterns.erase(next);
    }
    for (const Step* step : constraints) addConstraint(*step);
  }

  void addConstraint(const Step& step) {
    if (step.kind == StepKind::Let) return out_.unify(step.arguments[0], out_.value(step.arguments[1]));
    Emitter::Jumps fail;
    out_.branch(step.arguments[0], false, fail);
  }

  void addPattern(const Step& step, std::uint32_t cursor, bool resumes, bool drives) {
    Pattern pattern{predicates_.at(step.name), cursor, kNone, static_cast<std::uint32_t>(levels_.size()), resumes};
    Predicate& predicate = code_.predicates[pattern.predicate];
    out_.variables[step.arguments[0].variable] = kHome;
    std::vector<std::uint32_t> keyColumns;
    std::vector<std::pair<const Expr*, Register>> loaded;
    for (std::uint32_t column = 1; column < step.arguments.size(); ++column) {
      const Expr& argument = step.arguments[column];
      const bool known = argument.kind != Expr::Kind::Compound && out_.isBound(argument);
      if (known) {
        keyColumns.push_back(column);
        pattern.key.push_back(out_.value(argument));
      }
      if (known && isFlat(*argument.type)) {
        pattern.checks.push_back({column, pattern.key.back()});
      } else {
        pattern.loads.push_back({column, loaded.emplace_back(&argument, out_.fresh()).second});
      }
    }
    if (!drives && !keyColumns.empty()) {
      pattern.index = std::ranges::find(predicate.indexes, keyColumns) - predicate.indexes.begin();
      if (pattern.index == predicate.indexes.size()) predicate.indexes.push_back(keyColumns);
    }
    for (std::uint32_t level = firstOwnLevel_; level < levels_.size(); ++level) {
      if (predicate.linear && levels_[level].predicate == pattern.predicate) pattern.distinctFrom.push_back(level);
    }
    levels_.push_back({pattern.predicate, step.kind == StepKind::Consume});
    code_.levelCount = std::max(code_.levelCount, levels_.size());
    if (!drives) out_.emit(Op::Match, std::ssize(code_.patterns));
    code_.patterns.push_back(std::move(pattern));
    for (const auto& [argument, reg] : loaded) out_.unify(*argument, reg);
  }

  /// What a match does. The patterns from `firstLevel` on are its own.
  void addEnd(std::size_t firstLevel, std::span<const Step> head) {
    for (std::size_t level = firstLevel; level < levels_.size(); ++level) {
      if (levels_[level].consumed) out_.emit(Op::Kill, static_cast<std::int64_t>(level));
    }
    for (const Step& step : head) addEffect(step);
    out_.emit(Op::Found);
  }

  void addEffect(const Step& step) {
    if (step.kind == StepKind::ForEach) return addForEach(step);
    if (step.kind == StepKind::Exists) {
      for (const Expr& node : step.arguments) out_.emit(Op::NewNode, out_.variables[node.variable] = out_.fresh());
      return;
    }
    std::vector<Register> values;
    values.reserve(step.arguments.size());
    for (const Expr& argument : step.arguments) values.push_back(out_.value(argument));
    if (step.kind != StepKind::Direct) {
      out_.emit(Op::Derive, predicates_.at(step.name), out_.list(values), waitsForEnd_ ? 1 : 0);
      return;
    }
    constexpr std::array kDirectives{kSetPriority,    kAddPriority,  kSetDefaultPriority,
                                     kRemovePriority, kScheduleNext, kStopProgram};
    code_.hasPriorities = code_.hasPriorities || step.name != kStopProgram;
    values.resize(2);
    out_.emit(Op::Direct, std::ranges::find(kDirectives, step.name) - kDirectives.begin(), values[0], values[1]);
  }

  void addForEach(const Step& step) {
    std::vector<std::pair<const Step*, Register>> totals;
    for (const Step& part : step.body) {
      if (part.kind != StepKind::Accumulate) continue;
      out_.emit(Op::Move, totals.emplace_back(&part, out_.fresh()).second, out_.word(startOf(part)));
    }
    const Emitter::Jumps end{out_.emit(Op::Each)};
    const std::map<std::string, Register> outside = out_.variables;
    const std::size_t outerLevel = std::exchange(firstOwnLevel_, levels_.size());
    addConditions(step.body, nullptr, {}, true);
    for (const auto& [part, total] : totals) accumulate(*part, total);
    addEnd(firstOwnLevel_, partOf(step, StepKind::Then));
    levels_.resize(std::exchange(firstOwnLevel_, outerLevel));
    out_.land(end);
    out_.variables = outside;
    for (const auto& [part, total] : totals) out_.variables[part->arguments[0].variable] = total;
    for (const Step& effect : partOf(step, StepKind::Finally)) addEffect(effect);
  }

  static std::span<const Step> partOf(const Step& step, StepKind kind) {
    const auto part = std::ranges::find(step.body, kind, &Step::kind);
    return part == step.body.end() ? std::span<const Step>() : part->body;
  }

  static Word startOf(const Step& total) {
    if (total.name != "min" && total.name != "max") return 0;
    const bool least = total.name == "max";
    if (total.arguments[0].type->kind == ValueType::Kind::Float) {
      return ofFloat(std::numeric_limits<double>::infinity() * (least ? -1 : 1));
    }
    return ofInt(least ? std::numeric_limits<std::int64_t>::min() : std::numeric_limits<std::int64_t>::max());
  }

  void accumulate(const Step& part, Register total) {
    const Register item = out_.value(part.arguments[1]);
    if (part.name == "sum" || part.name == "count") return out_.arithmetic(kAdd, total, total, item, part.arguments[0]);
    if (part.name == "collect") {
      out_.emit(Op::Cons, total, item, total);
      return;
    }
    Emitter::Jumps keep;
    out_.branchOnOrder(part.name == "min" ? kLess : kGreater, item, total, *part.arguments[0].type, false, keep);
    out_.emit(Op::Move, total, item);
    out_.land(keep);
  }

  const Compiled& compiled_;
  Code code_;
  Emitter out_;
  std::map<std::string, std::uint32_t> predicates_;
  /// A rule that consumes nothing fires again for a fact that is derived again.
  std::set<std::string> watchedForNews_;
  std::vector<Level> levels_;
  std::size_t firstOwnLevel_ = 0;
  bool waitsForEnd_ = false;
};

}  // namespace

Code generateCode(Terms& terms, const Compiled& compiled) { return Planner(terms, compiled).run(); }

}  // namespace retex::rete::linear
