#include "rete/demand/givers.h"

#include <algorithm>

#include "rete/compile/order.h"

namespace retex::rete {
namespace {

bool hasStep(std::span<const Step> steps, Step::Kind kind) { return std::ranges::count(steps, kind, &Step::kind) != 0; }

/// Solving `difference(?n, 1, ?m)` for `?n` would make a rule that recurses on `?m` count upwards for ever.
bool readsItsOwnHead(const CheckedRule& rule) {
  ShapeIndex heads;
  for (const Step& head : rule.head) heads.add(head);
  return std::ranges::any_of(
      rule.body, [&](const Step& step) { return step.kind == Step::Kind::Match && !heads.overlapping(step).empty(); });
}

/// What is kept eagerly whatever the policy: facts that are removed for good, and those that rules read around the
/// questions.
class AlwaysEager {
 public:
  AlwaysEager(const Schema& schema, std::span<const CheckedRule> rules) : schema_(schema) {
    for (const CheckedRule& rule : rules) {
      layered_ = layered_ || rule.hybrid;
      for (const Step& head : rule.head) {
        if (head.kind == Step::Kind::Remove) removed_.insert(head.name);
      }
    }
  }

  [[nodiscard]] bool contains(const CheckedRule& rule, const Step& head) const {
    if (rule.backward) return false;
    const Declaration* declaration = schema_.find(head.name);
    const auto readsHidden = [](const Step& step) { return step.kind == Step::Kind::Match && isHidden(step.name); };
    return isHidden(head.name) || removed_.contains(head.name) || (layered_ && head.name.empty()) ||
           (declaration != nullptr && declaration->use != Declaration::Use::Plain) ||
           hasStep(rule.body, Step::Kind::Now) || std::ranges::any_of(rule.body, readsHidden);
  }

 private:
  const Schema& schema_;
  Variables removed_;
  bool layered_ = false;
};

}  // namespace

Givers::Givers(const CompileContext& context, std::span<CheckedRule> rules, const Policies& policies)
    : context_(context), idleAntecedents_(policies.idleAntecedents) {
  const AlwaysEager alwaysEager(context.schema, rules);
  std::map<const CheckedRule*, std::vector<Step>> forwardOrders;
  for (const CheckedRule& rule : rules) {
    if (rule.kind != RuleKind::Plain) continue;
    bool runsForwards = true;
    if (rule.backward) {
      CallOrder::Choices choices = choicesFor(rule);
      choices.needsArguments = nullptr;
      choices.inverses = nullptr;
      CallOrder order(rule.body, choices);
      runsForwards = !order.missing && std::ranges::includes(order.bound, askableVariables(rule.head));
      if (runsForwards) forwardOrders[&rule] = std::move(order.steps);
    }
    for (const Step& head : rule.head) {
      const auto own = policies.byRelation.find(head.name);
      const MemoPolicy usual = policies.otherwise.value_or(rule.backward ? MemoPolicy::Lazy : MemoPolicy::Eager);
      MemoPolicy policy = own == policies.byRelation.end() ? usual : own->second;
      if (rule.backward && isHidden(head.name)) policy = MemoPolicy::Lazy;
      if (!rule.backward && (policy == MemoPolicy::Eager || alwaysEager.contains(rule, head))) continue;
      givers_.push_back({&rule, &head, policy, !runsForwards || !rule.given.empty() || !rule.open.empty()});
    }
  }
  index();
  spreadNeeds();

  // An item's value needs all its rules, so a relation is lazy as a whole.
  Variables needy;
  for (const Giver& giver : givers_) {
    if (!giver.needsArguments) continue;
    needy.insert(giver.head->name);
    forwardOrders.erase(giver.rule);
  }
  // In this order no question is computed from an earlier one before a pattern has bounded it.
  for (auto& [rule, steps] : forwardOrders) rules[rule - rules.data()].body = std::move(steps);
  std::erase_if(givers_, [&](const Giver& giver) {
    return giver.policy == MemoPolicy::Eager && !needy.contains(giver.head->name);
  });
  index();
}

void Givers::index() {
  shapes_ = {};
  byShape_.clear();
  heads_.clear();
  for (std::size_t at = 0; at < givers_.size(); ++at) {
    const std::size_t shape = shapes_.add(*givers_[at].head);
    byShape_.resize(shapes_.size());
    byShape_[shape].push_back(at);
    heads_.insert(givers_[at].head);
  }
}

void Givers::spreadNeeds() {
  if (std::ranges::none_of(givers_, &Giver::needsArguments)) return;
  std::vector<std::vector<std::size_t>> readers(givers_.size());
  std::vector<std::size_t> todo;
  for (std::size_t at = 0; at < givers_.size(); ++at) {
    if (givers_[at].needsArguments) todo.push_back(at);
    for (const Step& step : givers_[at].rule->body) {
      for (const Giver* read : readBy(step)) readers[read - givers_.data()].push_back(at);
    }
  }
  while (!todo.empty()) {
    const std::size_t needy = todo.back();
    todo.pop_back();
    std::ranges::copy_if(readers[needy], std::back_inserter(todo),
                         [this](std::size_t reader) { return !std::exchange(givers_[reader].needsArguments, true); });
  }
}

std::vector<const Giver*> Givers::of(const Step& pattern) const {
  std::vector<const Giver*> found;
  if (pattern.stated) return found;
  for (const std::size_t shape : shapes_.overlapping(pattern)) {
    for (const std::size_t at : byShape_[shape]) found.push_back(&givers_[at]);
  }
  return found;
}

std::vector<const Giver*> Givers::readBy(const Step& step) const {
  std::vector<const Giver*> found;
  if (givers_.empty()) return found;
  for (const Read& read : readsOf(context_.terms, step)) std::ranges::copy(of(read.pattern), std::back_inserter(found));
  return found;
}

bool Givers::needsArguments(const Step& pattern) const {
  return std::ranges::any_of(of(pattern), &Giver::needsArguments);
}

CallOrder::Choices Givers::choicesFor(const CheckedRule& rule) const {
  return {.ofRule = variablesOfRule(rule.body, rule.head),
          .needsArguments = [this](const Step& pattern) { return needsArguments(pattern); },
          .inverses = readsItsOwnHead(rule) ? nullptr : &context_.functors};
}

}  // namespace retex::rete
