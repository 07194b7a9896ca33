// Turns linear rules into plans.
#include <algorithm>
#include <array>
#include <numeric>

#include "rete/linear/emitter.h"
#include "rete/linear/interpreter.h"
#include "rete/linear/operators.h"
#include "rete/linear/survey.h"
#include "rete/program/same_expr.h"

namespace retex::rete::linear {
namespace {

using StepKind = Step::Kind;

/// Whether a step of a head, or any within it, names the predicate.
bool mentions(const Step& step, const std::string& predicate) {
  return step.name == predicate ||
         std::ranges::any_of(step.body, [&](const Step& part) { return mentions(part, predicate); });
}

class Planner {
 public:
  Planner(Terms& terms, const Compiled& compiled)
      : compiled_(compiled), survey_(surveyOf(compiled.linearRules)), out_(terms, code_) {}

  Code run() && {
    addPredicate(std::string(kKnownNodes), false, {});
    for (const auto& [name, declaration] : compiled_.schema.declarations()) {
      if (declaration.use == Declaration::Use::Plain) continue;
      addPredicate(name, declaration.use == Declaration::Use::Linear, std::span(declaration.types).subspan(1));
    }
    for (const Survey::Form& rule : survey_.rules) addReader(rule);
    for (const std::string& name : survey_.fleeting) {
      Predicate& predicate = predicateNamed(name);
      if (predicate.readers.back() < 64) predicate.rivals = ~std::uint64_t{0} >> (63 - predicate.readers.back());
    }
    for (ruleNumber_ = 0; ruleNumber_ < code_.rules.size(); ++ruleNumber_) addPlans();
    rule_ = nullptr;
    code_.instructions.reserve(code_.instructions.size() + 2 * survey_.axioms.size());
    code_.places.reserve(code_.instructions.capacity());
    for (const std::size_t source : survey_.axioms) addAxiom(source);
    for (Predicate& predicate : code_.predicates) {
      predicate.wakes.resize(code_.rules.size() / 64 + 1);
      for (const std::uint32_t rule : predicate.readers) predicate.wakes[rule / 64] |= std::uint64_t{1} << rule % 64;
    }
    code_.knowsNodes = code_.knowsNodes || !code_.predicates[0].readers.empty();
    code_.lowestPriorityFirst = compiled_.lowestPriorityFirst;
    link(code_);
    return std::move(code_);
  }

 private:
  /// A pattern that a plan has matched.
  struct Level {
    const Step* step;
    bool hasRow;  ///< Otherwise its fact is only in the registers.
  };

  Predicate& predicateNamed(const std::string& name) { return code_.predicates[predicates_.at(name)]; }

  void addPredicate(const std::string& name, bool linear, std::span<const ValueType> types) {
    const std::uint32_t number = predicates_[name] = code_.predicates.size();
    Predicate& predicate = code_.predicates.emplace_back(Predicate{name, number, linear, {types.begin(), types.end()}});
    predicate.width = types.size();
    predicate.holdsCells = !std::ranges::all_of(types, isFlat);
    std::vector<std::uint32_t>& all = predicate.indexes.emplace_back(types.size());
    std::iota(all.begin(), all.end(), 1);
  }

  /// Gives each pattern of the rule a cursor, and a plan that has no instructions yet.
  void addReader(const Survey::Form& rule) {
    RuleCode code{rule.source, rule.consumes, rule.yields};
    for (const Step& step : rule.body) {
      if (!isPattern(step)) continue;
      Predicate& predicate = predicateNamed(step.name);
      code.plans.push_back({predicate.number, static_cast<std::uint32_t>(predicate.readers.size())});
      predicate.readers.push_back(code_.rules.size());
    }
    for (const RuleCode::Plan& plan : code.plans) {
      std::vector<std::uint32_t> needed;
      for (const RuleCode::Plan& other : code.plans) {
        if (other.predicate != plan.predicate && code_.predicates[other.predicate].linear) {
          needed.push_back(other.predicate);
        }
      }
      std::vector<std::vector<std::uint32_t>>& partners = code_.predicates[plan.predicate].partners;
      if (std::ranges::count(partners, needed) == 0) partners.push_back(std::move(needed));
    }
    code_.rules.push_back(std::move(code));
  }

  void addAxiom(std::size_t source) {
    const Rule& rule = *compiled_.linearRules[source].rule;
    code_.axioms.push_back({source, beginPlan()});
    addConditions(rule.body, nullptr, {}, false);
    for (const Step& step : rule.head) addEffect(step);
    out_.emit(Op::Found);
  }

  void addPlans() {
    rule_ = &survey_.rules[ruleNumber_];
    RuleCode& code = code_.rules[ruleNumber_];
    if (rule_->selects()) return addSelector(code);
    const std::vector<Step>& body = rule_->body;
    std::vector<std::uint32_t> cursors(body.size(), kNone);
    auto plan = code.plans.begin();
    for (std::size_t at = 0; at < body.size(); ++at) {
      if (isPattern(body[at])) cursors[at] = plan++->cursor;
    }
    code.plans.clear();
    // A row that stays would look for its partners again after each firing, so it gets its turn while there are none.
    for (const StepKind kind : {StepKind::Match, StepKind::Consume}) {
      for (std::size_t at = 0; at < body.size(); ++at) {
        if (body[at].kind != kind) continue;
        Predicate& predicate = predicateNamed(body[at].name);
        code.plans.push_back({predicate.number, cursors[at], addPlan(body[at], cursors, true)});
        if (predicate.rivals != 0) predicate.arrivals.push_back(addPlan(body[at], {}, false));
      }
    }
  }

  std::uint32_t addPlan(const Step& driver, std::span<const std::uint32_t> cursors, bool hasRow) {
    const std::uint32_t start = beginPlan();
    enter(driver, hasRow);
    if (rule_->yields) {
      addNoting(driver, cursors);
    } else {
      addConditions(rule_->body, &driver, cursors, !rule_->consumes);
    }
    addFiring();
    return start;
  }

  /// For a fact that the plan has from its start.
  void enter(const Step& step, bool hasRow) {
    const Pattern pattern = beginPattern(step, hasRow);
    if (hasRow) {
      out_.emit(Op::Enter, std::ssize(code_.patterns));
      code_.patterns.push_back(pattern);
    }
    for (std::size_t column = 1; column < step.arguments.size(); ++column) {
      out_.unify(step.arguments[column], registerOf(pattern, column));
    }
  }

  /// Ends the plan by noting its rows, and begins the one that takes them up. A constraint that is not harmless runs
  /// only in the second, since it may be random.
  void addNoting(const Step& driver, std::span<const std::uint32_t> cursors) {
    std::vector<const Step*> constraints = addPatterns(rule_->body, &driver, cursors, false);
    addHarmless(constraints);
    const std::vector<Level> matched = levels_;
    out_.land({out_.emit(Op::Note, 0, std::ssize(matched))});
    beginPlan();
    for (const Level& level : matched) enter(*level.step, true);
    for (const Step& step : rule_->body) {
      if (!isPattern(step)) addConstraint(step);
    }
  }

  void addSelector(RuleCode& code) {
    const std::vector<Step>& body = rule_->body;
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
    addFiring();
  }

  std::uint32_t beginPlan() {
    levels_.clear();
    return out_.beginPlan();
  }

  /// With a driver, the patterns that it narrows come first. `exhaustive`: every match is wanted.
  void addConditions(std::span<const Step> steps, const Step* driver, std::span<const std::uint32_t> cursors,
                     bool exhaustive) {
    for (const Step* step : addPatterns(steps, driver, cursors, exhaustive)) addConstraint(*step);
  }

  /// Gives the constraints that have not run between the patterns.
  std::vector<const Step*> addPatterns(std::span<const Step> steps, const Step* driver,
                                       std::span<const std::uint32_t> cursors, bool exhaustive) {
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
      addHarmless(constraints);
      auto next = std::ranges::find_if(patterns, isNarrowed);
      if (next == patterns.end()) next = patterns.begin();
      addPattern(**next, cursors.empty() ? kNone : cursors[*next - steps.data()], exhaustive);
      exhaustive = exhaustive && (*next)->kind != StepKind::Consume;
      patterns.erase(next);
    }
    return constraints;
  }

  /// Takes out those that can run now.
  void addHarmless(std::vector<const Step*>& constraints) {
    std::erase_if(constraints, [this](const Step* step) {
      const bool ready = out_.isHarmless(step->arguments.back()) && out_.isBound(step->arguments.back());
      if (ready) addConstraint(*step);
      return ready;
    });
  }

  void addConstraint(const Step& step) {
    if (step.kind == StepKind::Let) return out_.unify(step.arguments[0], out_.value(step.arguments[1]));
    Emitter::Jumps fail;
    out_.branch(step.arguments[0], false, fail);
  }

  static Register registerOf(const Pattern& pattern, std::size_t column) {
    return pattern.firstRegister + static_cast<Register>(column) - 1;
  }

  /// Gives it a level, and a register for each column.
  Pattern beginPattern(const Step& step, bool hasRow) {
    Pattern pattern{.predicate = predicates_.at(step.name), .level = static_cast<std::uint32_t>(levels_.size())};
    for (std::size_t column = 1; column < step.arguments.size(); ++column) {
      const Register reg = out_.fresh();
      if (column == 1) pattern.firstRegister = reg;
    }
    out_.variables[step.arguments[0].variable] = kHome;
    levels_.push_back({&step, hasRow});
    code_.levelCount = std::max(code_.levelCount, levels_.size());
    return pattern;
  }

  void addPattern(const Step& step, std::uint32_t cursor, bool resumes) {
    Pattern pattern = beginPattern(step, true);
    pattern.cursor = cursor;
    pattern.resumes = resumes;
    Predicate& predicate = code_.predicates[pattern.predicate];
    std::vector<std::uint32_t> keyColumns;
    std::vector<std::uint32_t> unchecked;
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
        unchecked.push_back(column);
      }
    }
    if (!keyColumns.empty()) {
      pattern.index = std::ranges::find(predicate.indexes, keyColumns) - predicate.indexes.begin();
      if (pattern.index == predicate.indexes.size()) predicate.indexes.push_back(keyColumns);
    }
    const bool oneFlatKey = pattern.key.size() == 1 && pattern.checks.size() == 1;
    const Pattern::Check key = oneFlatKey ? pattern.checks[0] : Pattern::Check{};
    out_.emit(Op::Match, std::ssize(code_.patterns), key.column, key.reg);
    code_.patterns.push_back(pattern);
    for (std::uint32_t level = firstOwnLevel_; level < pattern.level; ++level) {
      if (predicate.linear && levels_[level].step->name == step.name) out_.emit(Op::Distinct, level, pattern.level);
    }
    for (const std::uint32_t column : unchecked) out_.unify(step.arguments[column], registerOf(pattern, column));
  }

  [[nodiscard]] bool consumesRow(std::size_t level) const {
    return levels_[level].hasRow && levels_[level].step->kind == StepKind::Consume;
  }

  [[nodiscard]] bool derivesAtHome(const Step& step) const {
    if (step.kind != StepKind::Match || !step.arguments[0].isVariable()) return false;
    const auto node = out_.variables.find(step.arguments[0].variable);
    return node != out_.variables.end() && node->second == kHome;
  }

  /// The step of the head whose fact may take the row of this level. Nothing before it may move that row, and no loop
  /// may see it.
  const Step* successorOf(std::size_t level) {
    const std::string& name = levels_[level].step->name;
    const auto first = std::ranges::find_if(rule_->head, [&](const Step& step) { return mentions(step, name); });
    if (first == rule_->head.end() || !derivesAtHome(*first) || rule_->readByLoops.contains(name)) return nullptr;
    const auto isEmpty = [](const std::vector<std::uint32_t>& needed) { return needed.empty(); };
    return std::ranges::any_of(predicateNamed(name).partners, isEmpty) ? nullptr : &*first;
  }

  /// What a match of the rule's body does.
  void addFiring() {
    std::map<const Step*, std::uint32_t> updates;
    for (std::uint32_t level = 0; level < levels_.size(); ++level) {
      if (!consumesRow(level)) continue;
      const Step* successor = successorOf(level);
      if (successor == nullptr || !updates.try_emplace(successor, level).second) out_.emit(Op::Kill, level);
    }
    const Step* passed = nullptr;
    for (const Step& step : rule_->head) {
      const bool fleets = rule_->consumes && derivesAtHome(step) && predicateNamed(step.name).rivals != 0;
      if (fleets && !updates.contains(&step)) passed = &step;
    }
    std::int32_t passedValues = 0;
    for (const Step& step : rule_->head) {
      if (&step == passed) {
        passedValues = out_.list(out_.values(step.arguments));
      } else if (const auto update = updates.find(&step); update != updates.end()) {
        addUpdate(step, update->second);
      } else {
        addEffect(step);
      }
    }
    if (passed == nullptr) {
      out_.emit(Op::Fired, 0, 0, ruleNumber_);
    } else {
      out_.emit(Op::Pass, predicates_.at(passed->name), passedValues, ruleNumber_);
    }
  }

  void addUpdate(const Step& step, std::uint32_t level) {
    const std::uint32_t at = out_.emit(Op::Update, predicates_.at(step.name), out_.list(out_.values(step.arguments)));
    Instruction& update = code_.instructions[at];
    update.level = level;
    for (std::uint32_t column = 1; column < step.arguments.size(); ++column) {
      if (!isSameExpr(step.arguments[column], levels_[level].step->arguments[column])) {
        update.changedColumns |= columnBit(column);
      }
    }
  }

  void addEffect(const Step& step) {
    if (step.kind == StepKind::ForEach) return addForEach(step);
    if (step.kind == StepKind::Exists) {
      for (const Expr& node : step.arguments) out_.emit(Op::NewNode, out_.variables[node.variable] = out_.fresh());
      return;
    }
    std::vector<Register> values = out_.values(step.arguments);
    if (step.kind != StepKind::Direct) {
      // A new row would be seen by the patterns that are still at work, and could move their rows.
      const bool waits = rule_ != nullptr && (!rule_->consumes || rule_->readByLoops.contains(step.name));
      out_.emit(rule_ == nullptr ? Op::State : Op::Derive, predicates_.at(step.name), out_.list(values), waits ? 1 : 0);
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
    for (std::uint32_t level = firstOwnLevel_; level < levels_.size(); ++level) {
      if (consumesRow(level)) out_.emit(Op::Kill, level);
    }
    for (const Step& effect : partOf(step, StepKind::Then)) addEffect(effect);
    out_.emit(Op::Found);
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
  const Survey survey_;
  Code code_;
  Emitter out_;
  std::map<std::string, std::uint32_t> predicates_;
  const Survey::Form* rule_ = nullptr;  ///< Null in an axiom.
  std::uint32_t ruleNumber_ = 0;
  std::vector<Level> levels_;
  std::size_t firstOwnLevel_ = 0;
};

}  // namespace

Code generateCode(Terms& terms, const Compiled& compiled) { return Planner(terms, compiled).run(); }

}  // namespace retex::rete::linear
