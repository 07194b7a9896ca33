#include "rete/demand/demand.h"

#include <algorithm>

#include "rete/compile/strata.h"
#include "rete/demand/asking.h"
#include "rete/demand/stated.h"

namespace retex::rete {
namespace {

bool concludesStage(const CheckedRule& rule) { return !rule.head.empty() && isGuard(rule.head[0].name); }
bool isGoal(const CheckedRule& rule) {
  return !rule.body.empty() && isGuard(rule.body[0].name) && !concludesStage(rule);
}

class Rewriter {
 public:
  Rewriter(const CompileContext& context, std::span<CheckedRule> rules, const Policies& policies)
      : context_(context), rules_(rules), givers_(context, rules, policies) {
    for (const Giver& giver : givers_.all()) byRelation_[giver.head->name].push_back(&giver);
    for (const CheckedRule& rule : rules) {
      if (concludesStage(rule)) byStage_[rule.head[0].name].push_back(&rule);
    }
  }

  Demand run(std::span<const std::vector<Exposure>> exposures) && {
    if (!givers_.all().empty() || std::ranges::any_of(rules_, &CheckedRule::backward))
      numberStrata(context_.terms, rules_);
    for (const auto& [name, givers] : byRelation_) addRelation(name, givers);
    for (std::size_t at = 0; at < rules_.size(); ++at) {
      if (rules_[at].essential) addReader(rules_[at], exposures[at]);
    }
    addOverrides(context_.schema, rules_, out_);
    out_.shown = out_.rules.size();
    std::ranges::move(listings_, std::back_inserter(out_.rules));
    for (CheckedRule& rule : rules_) {
      if (!rule.essential) addReader(rule, {});
      if (isGoal(rule)) out_.goals[rule.head[0].name] = reachOf(rule);
    }
    separateStatedTriples(rules_, out_);
    return std::move(out_);
  }

 private:
  const Rewritten& answersTo(const Call& call) {
    const auto [entry, isNew] = answers_.try_emplace(call);
    if (!isNew) return entry->second;
    Asker asker(context_, givers_, entry->second);
    for (const Giver* giver : byRelation_.at(call.relation)) asker.addAnswering(*giver, call.mode);
    return entry->second;
  }

  /// Visits the calls that are not `seen`, and all that they make in turn.
  template <class Visit>
  void forEachCall(std::vector<Call> todo, std::set<Call>& seen, const Visit& visit) {
    for (std::size_t at = 0; at < todo.size(); ++at) {
      if (!seen.insert(todo[at]).second) continue;
      const Rewritten& answers = answersTo(todo[at]);
      visit(answers);
      todo.insert(todo.end(), answers.calls.begin(), answers.calls.end());
    }
  }

  void emit(const std::vector<Call>& calls) {
    forEachCall(calls, emitted_, [this](const Rewritten& answers) {
      out_.rules.insert(out_.rules.end(), answers.rules.begin(), answers.rules.end());
    });
  }

  bool isAnswerable(const Call& call) {
    bool faulty = false;
    std::set<Call> seen;
    forEachCall({call}, seen, [&](const Rewritten& answers) { faulty = faulty || answers.faulty; });
    return !faulty;
  }

  /// Each relation gets the rules for one mode, so that it can be listed or at least be seen in the network.
  void addRelation(const std::string& name, const std::vector<const Giver*>& givers) {
    if (isHidden(name)) return;
    const Giver& first = *givers.front();
    const Call all{name, Mode(first.head->arguments.size(), 'f')};
    OnDemand& relation = out_.relations[name];
    if (first.policy == MemoPolicy::None) relation.policy = MemoPolicy::None;
    relation.listable = name.empty() || std::ranges::none_of(givers, &Giver::needsArguments) || isAnswerable(all);
    emit({relation.listable ? all : Call{name, fullMode(context_.schema, *first.head)}});
    for (const Giver* giver : givers) {
      if (std::optional<CheckedRule> rule = gatheringRule(*giver)) out_.rules.push_back(std::move(*rule));
    }
    if (!relation.listable) return;
    for (const std::string_view wanted : {std::string_view(name), kEveryRelation}) {
      listings_.push_back({.origin = first.rule->origin,
                           .identity = "listing " + name,
                           .body = {pattern(std::string(kWanted), {Expr::constant(context_.terms.string(wanted))})},
                           .head = {pattern(questionsOf(name, all.mode), {})},
                           .prefixes = first.rule->prefixes,
                           .essential = false});
    }
  }

  void addReader(CheckedRule& rule, std::span<const Exposure> exposures) {
    Rewritten rewritten;
    Asker asker(context_, givers_, rewritten);
    const auto isOnDemand = [this](const Step& head) { return givers_.isOnDemand(head); };
    const auto asks = [this](const Step& step) { return !givers_.readBy(step).empty(); };
    if (rule.kind != RuleKind::Plain) {
      if (!givers_.all().empty()) asker.addTransaction(rule, exposures);
    } else if (!rule.essential || std::ranges::any_of(rule.head, isOnDemand) || std::ranges::any_of(rule.body, asks)) {
      CheckedRule eager = rule;
      eager.head.clear();
      std::ranges::remove_copy_if(rule.head, std::back_inserter(eager.head), isOnDemand);
      rule.replaced = true;
      if (!eager.head.empty()) asker.addEager(std::move(eager));
    }
    std::ranges::move(rewritten.rules, std::back_inserter(out_.rules));
    emit(rewritten.calls);
  }

  Reach reachOf(const CheckedRule& goal) {
    Reach reach{.keeps = true};
    bool readsLazy = false;
    std::set<const CheckedRule*> seen;
    for (std::vector<const CheckedRule*> todo{&goal}; !todo.empty();) {
      const CheckedRule& rule = *todo.back();
      todo.pop_back();
      for (const Step& step : rule.body) {
        if (const auto stage = byStage_.find((step.body.empty() ? step : step.body[0]).name); stage != byStage_.end()) {
          reach.monotone = reach.monotone && step.kind == Step::Kind::Match;
          std::ranges::copy_if(stage->second, std::back_inserter(todo),
                               [&](const CheckedRule* source) { return seen.insert(source).second; });
        }
        for (const Giver* giver : givers_.readBy(step)) {
          const CheckedRule& source = *giver->rule;
          reach.asks = true;
          readsLazy = readsLazy || !isHidden(giver->head->name);
          reach.monotone = reach.monotone && step.kind == Step::Kind::Match && giver->head->kind == Step::Kind::Match;
          // What such a rule gives for one question must not show in the answers to another.
          const bool testsQuestion = !source.given.empty() || !source.open.empty();
          reach.keeps = reach.keeps && !testsQuestion &&
                        ((&rule != &goal && rule.essential) || giver->policy != MemoPolicy::None);
          if (seen.insert(&source).second) todo.push_back(&source);
        }
      }
    }
    reach.keeps = reach.keeps && readsLazy;
    return reach;
  }

  const CompileContext& context_;
  std::span<CheckedRule> rules_;
  Givers givers_;
  std::map<std::string, std::vector<const Giver*>> byRelation_;
  std::map<std::string, std::vector<const CheckedRule*>> byStage_;  ///< The helpers of pipelines.
  std::map<Call, Rewritten> answers_;
  std::set<Call> emitted_;
  std::vector<CheckedRule> listings_;
  Demand out_;
};

}  // namespace

Demand addDemand(const CompileContext& context, std::span<CheckedRule> rules,
                 std::span<const std::vector<Exposure>> exposures, const Policies& policies) {
  return Rewriter(context, rules, policies).run(exposures);
}

}  // namespace retex::rete
