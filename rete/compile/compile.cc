#include "rete/compile/compile.h"

#include <fmt/format.h>

#include <algorithm>
#include <boost/unordered/unordered_flat_map.hpp>
#include <map>

#include "rete/compile/linear.h"
#include "rete/compile/passes.h"
#include "rete/compile/strata.h"
#include "rete/compile/temporal.h"
#include "rete/demand/names.h"
#include "rete/demand/tense.h"
#include "rete/network/network.h"
#include "rete/program/steps.h"

namespace retex::rete {
namespace {

/// Planning takes time in the cube of a rule's length, and matching takes stack for each step.
constexpr std::size_t kMaxSteps = 500;
constexpr std::size_t kMaxErrors = 20;

/// The rules of its clocks come last.
std::vector<CheckedRule> checkRule(const CompileContext& context, const Rule& rule, const CheckedRule& blank) {
  const auto checkLength = [&](const CheckedRule& part) {
    if (part.body.size() <= kMaxSteps) return;
    throw Error(rule.place.error(fmt::format("a rule can have at most {} steps", kMaxSteps)));
  };
  std::vector<CheckedRule> parts = resolveNames(context, rule, blank);
  for (std::size_t at = 0, written = parts.size(); at < written; ++at) {
    checkLength(parts[at]);
    std::ranges::move(lowerTemporalConditions(context, parts[at]), std::back_inserter(parts));
  }
  for (CheckedRule& part : parts) {
    if (part.kind == RuleKind::Transaction) findKey(part);
    flattenCompounds(part);
    checkLength(part);
    orderSteps(context, part);
    checkTypes(context, part);
    checkLinearWrites(context.schema, part);
    if (part.kind == RuleKind::Removing) findKey(part);
    // A declaration can change what the same text does.
    part.identity += fmt::format(" as {} -> {}", print(context.terms, part.body), print(context.terms, part.head));
  }
  return parts;
}

class Compiler {
 public:
  Compiler(Terms& terms, const Functors& functors) : context_{terms, compiled_.schema, functors} {}

  Compiled run(const Sources& sources) {
    declare(sources);
    throwErrors();
    for (const auto& program : sources.programs) {
      addRules(*program);
      if (sources.tense != Tense::Past) addLinearRules(program);
    }
    policies_.otherwise = sources.memo;
    if (sources.tense == Tense::Past) {
      throwErrors();
      breakNegativeCycles(context_, rules_);
      turnToThePast(context_, rules_, policies_);
    }
    for (const Goal& goal : sources.goals) collectErrors([&] { addGoal(goal); });
    throwErrors();
    noteLatches();
    breakNegativeCycles(context_, rules_);
    std::vector<std::vector<Exposure>> exposures = findExposures(context_.terms, rules_);
    policies_.idleAntecedents = sources.idleAntecedents;
    compiled_.programs = sources.programs;
    Demand demand = addDemand(context_, rules_, exposures, policies_);
    if (sources.tense == Tense::Recorded) stateGivenFacts(context_.schema, rules_, demand);
    buildNetwork(demand);
    noteGoals(demand, sources.goals);
    noteDemand(demand);
    for (std::size_t at = 0; at < rules_.size(); ++at) {
      if (!rules_[at].essential) continue;
      if (rules_[at].kind == RuleKind::Plain) {
        compiled_.plainRules.push_back(std::move(rules_[at]));
      } else {
        compiled_.transactions.push_back({std::move(rules_[at]), std::move(exposures[at])});
      }
    }
    return std::move(compiled_);
  }

 private:
  void collectErrors(const std::function<void()>& work) {
    try {
      work();
    } catch (const Error& error) {
      errors_.insert(errors_.end(), error.diagnostics().begin(), error.diagnostics().end());
      if (errors_.size() >= kMaxErrors) throwErrors();
    }
  }

  void throwErrors() {
    if (!errors_.empty()) throw Error(std::move(errors_));
  }

  void declare(const Sources& sources) {
    Schema& schema = compiled_.schema;
    // A predicate that has facts keeps the spelling under which they are stored.
    for (const Declaration& declaration : sources.retained) {
      if (declaration.logical) schema.declare(declaration);
    }
    for (const auto& program : sources.programs) {
      for (const auto& [prefix, iri] : program->prefixes) compiled_.prefixes[prefix] = iri;
      for (const Declaration& declaration : program->declarations) collectErrors([&] { schema.declare(declaration); });
    }
    for (const Declaration& declaration : sources.retained) {
      if (schema.find(declaration.name) == nullptr) schema.declare(declaration);
    }
    for (const auto& [name, declaration] : schema.declarations()) {
      Outline::Declaration& shown = compiled_.outline.declarations.emplace_back();
      shown = {name, declaration.external, {}};
      for (const Column& column : declaration.columns) {
        shown.columns.push_back({column.name, std::string(typeName(column.type)), column.output});
      }
    }
  }

  void addRules(const Program& program) {
    for (const MemoDirective& memo : program.memos) collectErrors([&] { addMemo(memo); });
    std::set<const Source*> hybrid;
    for (const Rule& rule : program.rules) {
      if (std::ranges::any_of(rule.nested, &Rule::backward)) hybrid.insert(rule.place.source.get());
    }
    boost::unordered_flat_map<std::string, int> copies;
    std::shared_ptr<const Origin> origin;
    std::ranges::copy(program.questions, std::back_inserter(compiled_.outline.questions));
    for (const Rule& rule : program.rules) {
      if (rule.linear) continue;
      const Place& place = rule.place;
      const std::string name = rule.name.empty() ? fmt::format("{}:{}", place.source->name, place.line()) : rule.name;
      // A formula can be many rules.
      if (!origin || origin->place.source != place.source || origin->place.offset != place.offset ||
          origin->name != name) {
        origin = std::make_shared<Origin>(Origin{name, place, rule.length});
      }
      CheckedRule blank{.origin = origin,
                        .family = fmt::format("{} [{}]", program.name, rule.name),
                        .prefixes = &program.prefixes,
                        .hybrid = hybrid.contains(place.source.get())};
      blank.identity = fmt::format("{} {}", blank.family, print(context_.terms, rule));
      blank.identity += fmt::format(" copy {}", copies[blank.identity]++);
      collectErrors([&] { std::ranges::move(checkRule(context_, rule, blank), std::back_inserter(rules_)); });
    }
  }

  void addLinearRules(const std::shared_ptr<const Program>& program) {
    const auto isType = [](const Declaration& declaration) { return declaration.use != Declaration::Use::Plain; };
    if (std::ranges::none_of(program->declarations, isType)) return;
    compiled_.linearPrograms.push_back(program);
    compiled_.lowestPriorityFirst = compiled_.lowestPriorityFirst || program->lowestPriorityFirst;
    for (const Rule& rule : program->rules) {
      LinearRule& linear = compiled_.linearRules.emplace_back(LinearRule{&rule, program.get()});
      if (rule.body.empty()) continue;
      const std::string name = fmt::format("{}:{}", rule.place.source->name, rule.place.line());
      linear.origin = std::make_shared<Origin>(Origin{name, rule.place, rule.length});
    }
  }

  void addMemo(const MemoDirective& memo) {
    const Declaration* declaration = compiled_.schema.find(memo.relation);
    if (declaration == nullptr || declaration->external) {
      throw Error(memo.place.error(fmt::format("unknown relation '{}'", memo.relation)));
    }
    policies_.byRelation[memo.relation] = memo.policy;
  }

  void addGoal(const Goal& goal) {
    const CheckedRule blank{
        .origin = std::make_shared<Origin>(Origin{"goal", goal.query.rule.place, goal.query.rule.length}),
        .identity = goal.relation,
        .prefixes = &compiled_.prefixes,
        .essential = goal.standing(),
        .onlyAsks = goal.kind == Goal::Kind::Lookup};
    const Rule rule = collectingRule(context_, goal, blank, compiled_.goals[goal.shape].answers);
    compiled_.goals[goal.shape].temporal = hasTemporalCondition(context_, rule);
    std::vector<CheckedRule> parts = checkRule(context_, rule, blank);
    std::erase_if(parts[0].head, [&](const Step& head) { return head.name != goal.relation; });
    std::ranges::move(parts, std::back_inserter(rules_));
    for (const Rule& helper : helpersOf(goal)) {
      const CheckedRule own{.origin = blank.origin,
                            .identity = fmt::format("{} {}", goal.relation, print(context_.terms, helper)),
                            .prefixes = blank.prefixes,
                            .essential = false};
      std::ranges::move(checkRule(context_, helper, own), std::back_inserter(rules_));
    }
  }

  /// No commit passes while a query is open, so its clocks need none.
  void noteLatches() {
    for (const CheckedRule& rule : rules_) {
      if (rule.ofClock || !rule.essential) continue;
      for (const Step& step : rule.body) {
        if (!step.clock) continue;
        for (const Latch& latch : step.clock->latches) {
          compiled_.latches[latch.now] = compiled_.latches[latch.before] = {latch, !isGuard(rule.body[0].name)};
        }
      }
    }
  }

  void noteGoals(const Demand& demand, std::span<const Goal> goals) {
    if (goals.empty()) return;
    std::map<std::string_view, std::set<Priority>> priorities;
    for (const Clause& clause : compiled_.circuit.clauses) {
      for (const Clause::Head& head : clause.heads) priorities[head.fact.name].insert(head.priority);
    }
    for (const KeyedNode& node : compiled_.circuit.keyedNodes) {
      if (node.weighs()) priorities[node.step.name].insert(node.priority);
    }
    for (const Goal& source : goals) {
      CompiledGoal& goal = compiled_.goals.at(source.shape);
      goal.reach = demand.goals.at(source.relation);
      if (goal.temporal) goal.reach = {.asks = !demand.relations.empty(), .keeps = false, .monotone = false};
      const auto& own =
          priorities[source.kind == Goal::Kind::Lookup ? source.query.rule.body[0].name : source.relation];
      goal.priorities.assign(own.begin(), own.end());
    }
  }

  void noteDemand(Demand& demand) {
    for (Outline::Declaration& shown : compiled_.outline.declarations) {
      const auto found = demand.relations.find(shown.name);
      if (found != demand.relations.end())
        std::tie(shown.memo, shown.listable) = std::tie(found->second.policy, found->second.listable);
    }
    compiled_.onDemand = std::move(demand.relations);
    compiled_.circuit.mirrored = std::move(demand.mirrored);
  }

  /// What transactions read must be up to date at every commit.
  [[nodiscard]] std::vector<Read> readByInstances() const {
    std::vector<Read> reads;
    for (const CheckedRule& rule : rules_) {
      if (rule.kind == RuleKind::Plain) continue;
      for (const Step& step : rule.body) std::ranges::move(readsOf(context_.terms, step), std::back_inserter(reads));
    }
    return reads;
  }

  void buildNetwork(Demand& demand) {
    const auto owned = std::make_shared<Network>(context_.terms, context_.schema);
    Network& network = *owned;
    compiled_.network = owned;
    boost::unordered_flat_map<const Origin*, std::size_t> shownAt;
    std::vector<Outline::Rule>& shown = compiled_.outline.rules;
    std::vector<CheckedRule*> unseen;
    const auto add = [&](CheckedRule& rule) {
      const Place& place = rule.origin->place;
      const auto [entry, isNew] = shownAt.try_emplace(rule.origin.get(), shown.size());
      if (isNew) {
        shown.push_back({rule.origin->name, place.source->name, place.line()});
        shown.back().text = place.source->text.substr(place.offset, rule.origin->length);
      }
      if (rule.kind != RuleKind::Plain) describe(rule, shown[entry->second]);
      shown[entry->second].backward = shown[entry->second].backward || rule.backward;
      rule.shown = entry->second;
      if (rule.ofClock && rule.kind == RuleKind::Plain) return unseen.push_back(&rule);
      if (!rule.replaced) rule.nodes = network.add(rule);
    };
    std::map<std::string_view, CheckedRule*> replaced;
    for (CheckedRule& rule : rules_) {
      if (rule.essential) add(rule);
      if (rule.replaced) replaced[rule.identity] = &rule;
    }
    for (CheckedRule& rule : std::span(demand.rules).first(demand.shown)) {
      add(rule);
      if (const auto found = replaced.find(rule.identity); found != replaced.end()) found->second->nodes = rule.nodes;
    }
    for (LinearRule& linear : compiled_.linearRules) {
      if (!linear.origin) continue;
      const std::string identity = fmt::format("{} {}", linear.origin->name, linear.rule->place.offset);
      CheckedRule rule =
          shownForm(context_.terms, *linear.rule,
                    {.origin = linear.origin, .identity = identity, .prefixes = &linear.program->prefixes});
      add(rule);
      linear.shown = rule.shown;
    }
    compiled_.outline.nodes = network.outline();
    for (CheckedRule* rule : unseen) {
      if (rule->replaced) continue;
      rule->nodes = network.add(*rule);
      if (const auto found = replaced.find(rule->identity); found != replaced.end()) found->second->nodes = rule->nodes;
    }
    for (const CheckedRule& rule : std::span(demand.rules).subspan(demand.shown)) network.add(rule);
    compiled_.circuit = circuitOf(context_.terms, network, readByInstances());
  }

  void describe(const CheckedRule& rule, Outline::Rule& shown) {
    if (rule.ofClock && shown.kind != RuleKind::Plain) return;
    shown.kind = rule.kind;
    shown.key = rule.key;
    std::erase_if(shown.key, isHidden);
    if (rule.kind == RuleKind::Transaction || rule.kind == RuleKind::Linear) return;
    const char* cause =
        rule.kind == RuleKind::Default ? "negates or counts what it may conclude" : "deletes facts for good";
    compiled_.outline.warnings.push_back(rule.origin->place.warning(
        fmt::format("rule '{}' {}, so it runs after the other rules, and its result can depend on the order of commits",
                    rule.origin->name, cause)));
  }

  Compiled compiled_;
  CompileContext context_;
  std::vector<CheckedRule> rules_;
  Policies policies_;
  std::vector<Diagnostic> errors_;
};

}  // namespace

void Compiled::markTerms(const Terms::Marker& mark) const {
  for (const Clause& clause : circuit.clauses) {
    rete::markTerms(clause.body, mark);
    for (const Clause::Head& head : clause.heads) rete::markTerms({&head.fact, 1}, mark);
  }
  for (const CheckedRule& rule : plainRules) {
    rete::markTerms(rule.body, mark);
    rete::markTerms(rule.head, mark);
  }
  for (const Transaction& transaction : transactions) {
    rete::markTerms(transaction.rule.body, mark);
    rete::markTerms(transaction.rule.head, mark);
    for (const Exposure& exposure : transaction.exposures) rete::markTerms(exposure.cone, mark);
  }
}

Compiled compile(Terms& terms, const Functors& functors, const Sources& sources) {
  return Compiler(terms, functors).run(sources);
}

}  // namespace retex::rete
