#include "rete/compile/compile.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "rete/compile/linear.h"
#include "rete/compile/passes.h"
#include "rete/compile/strata.h"
#include "rete/network/network.h"
#include "rete/program/steps.h"

namespace retex::rete {
namespace {

/// Planning takes time in the cube of a rule's length, and matching takes stack for each step.
constexpr std::size_t kMaxSteps = 500;
constexpr std::size_t kMaxErrors = 20;

std::vector<CheckedRule> checkRule(const CompileContext& context, const Rule& rule, const CheckedRule& blank) {
  std::vector<CheckedRule> parts = resolveNames(context, rule, blank);
  for (CheckedRule& part : parts) {
    if (part.kind == RuleKind::Transaction) findKey(part);
    flattenCompounds(part);
    if (part.body.size() > kMaxSteps) {
      throw Error(rule.place.error(fmt::format("a rule can have at most {} steps", kMaxSteps)));
    }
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
      addLinearRules(program);
    }
    for (const Goal& goal : sources.goals) collectErrors([&] { addGoal(goal); });
    throwErrors();
    breakNegativeCycles(context_.terms, rules_);
    buildNetwork();
    std::vector<std::vector<Exposure>> exposures = findExposures(context_.terms, rules_);
    for (std::size_t at = 0; at < rules_.size(); ++at) {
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
    for (const MemoDirective& memo : program.memos) collectErrors([&] { checkMemo(memo); });
    std::map<std::string, int> copies;
    for (const Rule& rule : program.rules) {
      if (rule.linear) continue;
      const Place& place = rule.place;
      const std::string name = rule.name.empty() ? fmt::format("{}:{}", place.source->name, place.line()) : rule.name;
      CheckedRule blank{.origin = std::make_shared<Origin>(Origin{name, place, rule.length}),
                        .family = fmt::format("{} [{}]", program.name, rule.name),
                        .prefixes = &program.prefixes};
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

  /// No policy changes an answer, and every relation is kept eagerly.
  void checkMemo(const MemoDirective& memo) const {
    const Declaration* declaration = compiled_.schema.find(memo.relation);
    if (declaration != nullptr && !declaration->external) return;
    throw Error(memo.place.error(fmt::format("unknown relation '{}'", memo.relation)));
  }

  void addGoal(const Goal& goal) {
    const CheckedRule blank{.origin = std::make_shared<Origin>(Origin{"goal", goal.rule.place, goal.rule.length}),
                            .identity = goal.relation,
                            .prefixes = &compiled_.prefixes};
    Rule rule = goal.rule;
    rule.serial = false;
    rule.head = {pattern(goal.relation, {})};
    const CheckedRule resolved = resolveNames(context_, rule, blank).front();
    if (resolved.kind != RuleKind::Plain) throw Error(rule.place.error("a goal can only have conditions"));

    Answers answers{goal.relation};
    if (resolved.body.size() == 1 && resolved.body[0].kind == Step::Kind::Match) {
      answers.factsOf = resolved.body[0].name;
      rule.head[0].arguments = resolved.body[0].arguments;
    } else {
      rule.head[0].arguments = answerVariables(resolved.body);
    }
    answers.arity = rule.head[0].arguments.size();
    CheckedRule checked = std::move(checkRule(context_, rule, blank).front());
    std::erase_if(checked.head, [&](const Step& head) { return head.name != goal.relation; });
    rules_.push_back(std::move(checked));
    compiled_.answers.push_back(std::move(answers));
  }

  /// Those that the user named, in the order of the text.
  static std::vector<Expr> answerVariables(std::span<const Step> body) {
    std::vector<Expr> uses;
    for (const Step& step : body) {
      forEachVariable(step, [&](const Expr& expr) {
        if (!isHidden(expr.variable) && expr.place.source) uses.push_back(expr);
      });
    }
    std::ranges::stable_sort(uses, {}, [](const Expr& expr) { return expr.place.offset; });
    Variables seen;
    std::vector<Expr> variables;
    std::ranges::copy_if(uses, std::back_inserter(variables),
                         [&](const Expr& expr) { return seen.insert(expr.variable).second; });
    return variables;
  }

  void buildNetwork() {
    const auto owned = std::make_shared<Network>(context_.terms);
    Network& network = *owned;
    compiled_.network = owned;
    std::map<const Origin*, std::size_t> shownAt;
    std::vector<Outline::Rule>& shown = compiled_.outline.rules;
    const auto add = [&](CheckedRule& rule) {
      const Place& place = rule.origin->place;
      const auto [entry, isNew] = shownAt.try_emplace(rule.origin.get(), shown.size());
      if (isNew) {
        shown.push_back({rule.origin->name, place.source->name, place.line()});
        shown.back().text = place.source->text.substr(place.offset, rule.origin->length);
      }
      if (rule.kind != RuleKind::Plain) describe(rule, shown[entry->second]);
      rule.shown = entry->second;
      rule.nodes = network.add(rule);
    };
    std::ranges::for_each(rules_, add);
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
    compiled_.circuit = circuitOf(context_.terms, network);
  }

  void describe(const CheckedRule& rule, Outline::Rule& shown) {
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
  std::vector<Diagnostic> errors_;
};

}  // namespace

void Compiled::markTerms(const Terms::Marker& mark) const {
  for (const Clause& clause : circuit.clauses) {
    rete::markTerms(clause.body, mark);
    for (const Clause::Head& head : clause.heads) rete::markTerms({&head.fact, 1}, mark);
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
