#include "txn/insight/explainer.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "rete/terms/propositions.h"
#include "txn/insight/narration.h"

namespace retex::txn {
namespace {

/// The order of rows depends on what was asked before, so a choice among matches goes by their values.
bool precedes(const rete::Terms& terms, const Values& left, const Values& right) {
  const auto [one, other] = std::ranges::mismatch(left, right);
  return one != left.end() && *one && *other && std::is_lt(terms.compare(*one, *other));
}

}  // namespace

bool Explainer::agree(Tuple left, Tuple right) {
  return std::ranges::equal(left, right, [](Term one, Term other) { return !one || !other || one == other; });
}

Values Explainer::keyIn(const Script& script, const Values& bindings) {
  Values key;
  for (const std::uint32_t slot : script.keySlots) key.push_back(bindings[slot]);
  return key;
}

bool Explainer::isInPattern(const Script& script, std::size_t step) {
  std::size_t start = step;
  while (start > 0 && start < script.steps.size() && script.steps[start].kind == rete::Step::Kind::Unpack) --start;
  return start != step && script.steps[start].kind == rete::Step::Kind::Match;
}

Explanation Explainer::explain(rete::Relation relation, const Values& fact) && {
  inquirer_.require(relation, view(fact));
  if (!inquirer_.isComplete()) return {};
  std::vector<FactRef> items;
  if (!isGround(view(fact))) world_.store.match(relation, view(fact), items);
  if (isGround(view(fact))) items.push_back(world_.store.find(relation, view(fact)));
  const FactRef row = items.empty() ? FactRef() : items[0];
  out_.holds = world_.store.visible(row);
  if (out_.holds) {
    prover_.prove(row);
  } else {
    Node asker;
    ask(asker, relation, fact);
  }
  for (; !questions_.empty(); questions_.pop_front()) answer(questions_.front());
  if (book_.isProposition(relation)) out_.sentences = narrate(out_);
  return std::move(out_);
}

std::size_t Explainer::addNode(Node node) {
  out_.nodes.push_back(std::move(node));
  return out_.nodes.size() - 1;
}

void Explainer::ask(Node& node, rete::Relation relation, const Values& pattern) {
  std::string text = book_.show(relation, view(pattern));
  const InstanceId context = within_ != 0 && !dependsOnInstances(relation, pattern) ? within_ : 0;
  const auto [entry, isNew] = asked_.try_emplace({context, text}, out_.nodes.size());
  if (isNew) questions_.push_back({addNode({Node::Kind::Missing, std::move(text)}), relation, pattern});
  if (isNew || !isAbove(entry->second)) {
    node.children.push_back(entry->second);
  } else if (node.note.empty()) {
    node.note = "that is the question above";
  }
}

/// Whether a question that is being answered is this node, or below it.
bool Explainer::isAbove(std::size_t node) const {
  std::set<std::size_t> seen{node};
  for (std::vector<std::size_t> todo{node}; !todo.empty();) {
    const std::size_t at = todo.back();
    todo.pop_back();
    if (std::ranges::count(answering_, at) != 0) return true;
    for (const std::size_t child : out_.nodes[at].children) {
      if (out_.nodes[child].kind >= Node::Kind::Missing && seen.insert(child).second) todo.push_back(child);
    }
  }
  return false;
}

bool Explainer::hasMatch(rete::Relation relation, const Values& pattern) {
  inquirer_.ask(relation, view(pattern));
  Action action{.relation = relation};
  for (std::uint32_t slot = 0; slot < pattern.size(); ++slot) action.operands.push_back({{}, slot});
  Values bindings = pattern;
  solver_.allow(kWorkPerRule);
  return !solver_.extend(action, bindings, [] { return false; });
}

/// Whether its answer may have to run an instance, or to read one that is running.
bool Explainer::dependsOnInstances(rete::Relation relation, const Values& pattern) {
  const FactRef fact = isGround(view(pattern)) ? world_.store.find(relation, view(pattern)) : FactRef();
  if (fact && instances_.ledger.anyTaker(fact) != 0) return true;
  return std::ranges::any_of(book_.giversOf(relation), [&](const RuleBook::Giver& giver) {
    return giver.kind() == rete::RuleKind::Transaction && book_.bindingsFor(giver, view(pattern));
  });
}

/// For an item that has a value, but not the one that is asked for.
bool Explainer::describeOtherValue(const Question& question) {
  Values key = question.pattern;
  if (!std::exchange(key.back(), {}) || !hasMatch(question.relation, key)) return false;
  if (!isGround(view(key).first(key.size() - 1))) {
    out_.nodes[question.node].note = "the items with such a key have other values";
    return true;
  }
  std::vector<FactRef> items;
  world_.store.match(question.relation, view(key), items);
  out_.nodes[question.node].note =
      "its value is " + show(world_.terms, world_.store.read(items[0]).back(), book_.prefixes());
  if (within_ != 0) return true;
  const std::size_t proof = prover_.prove(items[0]);
  out_.nodes[question.node].children = {proof};
  return true;
}

/// For a proposition whose negation is known.
bool Explainer::describeOpposite(const Question& question) {
  if (!book_.isProposition(question.relation) || !isGround(view(question.pattern)) || within_ != 0) return false;
  const rete::Relation opposite =
      world_.store.relation(rete::negationOf(question.relation->name()), question.pattern.size());
  if (!hasMatch(opposite, question.pattern)) return false;
  const std::size_t proof = prover_.prove(world_.store.find(opposite, view(question.pattern)));
  out_.nodes[question.node].note = "the opposite is";
  out_.nodes[question.node].children = {proof};
  return true;
}

std::size_t Explainer::describeLink(const Script& script, const Stop& stop) {
  Node node{Node::Kind::Fails, std::string(kConnective)};
  book_.attribute(node, script, nullptr, stop.bindings);
  for (const auto& [relation, pattern] : book_.patternsBehind(script.steps[stop.step], script, stop.bindings)) {
    if (!hasMatch(relation, pattern)) ask(node, relation, pattern);
  }
  node.note = "too few of its parts are known";
  return addNode(std::move(node));
}

void Explainer::answer(Question question) {
  if (describeOpposite(question)) return;
  const bool isItem = book_.isItem(question.relation);
  if (isItem && describeOtherValue(question)) return;
  answering_.push_back(question.node);
  std::vector<std::size_t> reasons;
  addTakers(question, reasons);
  const bool taken = !reasons.empty();
  if (isItem) question.pattern.back() = {};
  std::size_t givers = 0;
  const bool full = reasonCount_ >= kMostReasons;
  for (const RuleBook::Giver& giver : book_.giversOf(question.relation)) {
    const std::optional<Values> wanted = book_.bindingsFor(giver, view(question.pattern));
    givers += wanted ? 1 : 0;
    if (wanted && !full) addRule(giver, *wanted, taken, reasons);
  }
  answering_.pop_back();
  reasonCount_ += reasons.size();
  Node& node = out_.nodes[question.node];
  const FactRef row =
      isGround(view(question.pattern)) ? world_.store.find(question.relation, view(question.pattern)) : FactRef();
  if (row && world_.store.state(row).suppressed) {
    node.note = "a rule has removed it for good";
    reasons.clear();
  } else if (const rete::Declaration* type = compiled_.schema.find(nameOf(question.relation));
             reasons.empty() && type != nullptr && type->use != rete::Declaration::Use::Plain) {
    node.note = type->use == rete::Declaration::Use::Linear ? "never pushed or derived, or consumed since"
                                                            : "not pushed, and no linear rule has derived it";
  } else if (reasons.empty()) {
    node.note = givers == 0 && book_.isProposition(question.relation) ? "it is not asserted, and no rule concludes it"
                : givers == 0                                         ? "not pushed now, and no rule gives it"
                                                                      : "not looked into; ask why for it";
  }
  if (const std::string removers = describeRemovers(question); !removers.empty()) {
    node.note += fmt::format("{}such facts are removed by {}", node.note.empty() ? "" : "; ", removers);
  }
  node.children = std::move(reasons);
}

/// A removal leaves no record, so these are the rules that could have made one.
std::string Explainer::describeRemovers(const Question& question) {
  std::string names;
  const Script* last = nullptr;
  for (const RuleBook::Giver& remover : book_.removersOf(question.relation)) {
    if (!book_.bindingsFor(remover, view(question.pattern)) || std::exchange(last, remover.script) == remover.script)
      continue;
    names += (names.empty() ? "rule " : ", rule ") + remover.script->origin().name;
  }
  return names;
}

void Explainer::addTakers(const Question& question, std::vector<std::size_t>& reasons) {
  if (!isGround(view(question.pattern))) return;
  const FactRef fact = world_.store.find(question.relation, view(question.pattern));
  const InstanceId taker = fact ? instances_.ledger.anyTaker(fact) : 0;
  if (taker == 0) return;
  const Values& bindings = instances_[taker].bindings;
  for (const Action& action : instances_.stepsInForce(taker)) {
    if (action.kind != rete::Step::Kind::Delete || action.relation != question.relation) continue;
    if (!agree(view(action.in(bindings)), view(question.pattern))) continue;
    Node node{Node::Kind::Taken, book_.show(action, bindings)};
    book_.attribute(node, instances_.scriptOf(taker), &action, bindings);
    return reasons.push_back(addNode(std::move(node)));
  }
}

void Explainer::addRule(const RuleBook::Giver& giver, const Values& wanted, bool taken,
                        std::vector<std::size_t>& reasons) {
  const Script& script = book_.runnable(*giver.script, wanted);
  if (const std::optional<std::size_t> test = describeBoundTest(script, wanted)) {
    // SNePSLOG has a rule for each outcome of the test.
    if (!book_.isProposition(giver.fact->relation)) reasons.push_back(*test);
    return;
  }
  const std::size_t before = reasons.size();
  if (giver.kind() == rete::RuleKind::Transaction) {
    addRollbacks(script, wanted, reasons);
    const Values key = keyIn(script, wanted);
    std::size_t shown = 0;
    for (rete::RowId row = 0; row < script.keys->rows().size() && shown < kMostInstances; ++row) {
      const InstanceId id = instances_.find({script.keys->id(), row});
      if (id == 0 || !agree(view(key), script.keys->rows().tuple(row))) continue;
      if (taken && instances_[id].holding && !instances_[id].paused()) continue;
      // One that gave the fact is no reason. Whoever took the fact from it is.
      if (instances_[id].holding && !instances_[id].paused() && agree(view(wanted), view(instances_[id].bindings)))
        return;
      reasons.push_back(describeInstance(giver, id, wanted));
      ++shown;
    }
    if (shown != 0 || taken) return;
  }
  const Stop stop = search(script, wanted);
  const bool atLink = stop.step < script.steps.size() && isLink(script.steps[stop.step]);
  const std::size_t described = atLink ? describeLink(script, stop)
                                       : describeStop(Node::Kind::Fails, script, stop,
                                                      solver_.workLeft() == 0 ? "the search was given up here" : "");
  // One formula is many rules, which can stop at the same part.
  const auto saysTheSame = [&, &own = out_.nodes[described]](std::size_t other) {
    return !own.formula.empty() && out_.nodes[other].formula == own.formula && out_.nodes[other].text == own.text &&
           !atLink;
  };
  if (std::ranges::any_of(reasons, saysTheSame)) return;
  // A rollback may have said the same.
  if (reasons.size() == before || out_.nodes[reasons.back()].text != out_.nodes[described].text)
    return reasons.push_back(described);
  const bool isTemporal = stop.step < script.steps.size() && script.steps[stop.step].step->clock;
  if (isTemporal && out_.nodes[reasons.back()].note.empty())
    out_.nodes[reasons.back()].note = out_.nodes[described].note;
  std::vector<std::size_t> below = std::exchange(out_.nodes[described].children, {});
  if (out_.nodes[reasons.back()].children.empty()) out_.nodes[reasons.back()].children = std::move(below);
}

/// The `bound` or `unbound` for which a backward rule does not answer this question.
std::optional<std::size_t> Explainer::describeBoundTest(const Script& script, const Values& wanted) {
  for (std::size_t slot = 0; slot < wanted.size(); ++slot) {
    const std::string& name = script.variables[slot];
    if (std::ranges::count(wanted[slot] ? script.rule->open : script.rule->given, name) == 0) continue;
    Node node{Node::Kind::Fails, fmt::format("{}({})", wanted[slot] ? "unbound" : "bound", name)};
    book_.attribute(node, script, nullptr, wanted);
    return addNode(std::move(node));
  }
  return std::nullopt;
}

Explainer::Stop Explainer::search(const Script& script, const Values& wanted) {
  Stop stop{0, wanted};
  Values bindings = wanted;
  solver_.allow(kWorkPerRule);
  const std::function<bool(std::size_t)> from = [&](std::size_t step) {
    const bool isFurther = step > stop.step || (step == stop.step && precedes(world_.terms, bindings, stop.bindings));
    if (isFurther && !isInPattern(script, step)) stop = {step, bindings};
    if (step >= script.firstTransition) return false;
    if (!inquirer_.ask(script.steps[step], functorsOf(script, step), bindings)) {
      if (step == stop.step && bindings == stop.bindings) stop.unanswered = true;
      return true;
    }
    return solver_.extend(script.steps[step], bindings, [&] { return from(step + 1); });
  };
  from(0);
  return stop;
}

std::size_t Explainer::describeStop(Node::Kind kind, const Script& script, const Stop& stop, std::string note) {
  using StepKind = rete::Step::Kind;
  const bool lacksValue = script.rule->kind == rete::RuleKind::Plain && stop.step == script.firstTransition &&
                          stop.step < script.steps.size();
  if (lacksValue || stop.unanswered) note = "it cannot be evaluated with only these values";
  if (stop.step >= script.firstTransition && kind == Node::Kind::Fails && !lacksValue) {
    Node node{
        kind,
        book_.show(script.steps.empty() ? script.head[0] : script.steps[std::min(stop.step, script.steps.size() - 1)],
                   stop.bindings),
        "its conditions are true, but it has not run with these values"};
    book_.attribute(node, script, nullptr, stop.bindings);
    return addNode(std::move(node));
  }
  const std::size_t step = std::min(stop.step, script.steps.size() - 1);
  const Action& action = script.steps[step];
  Values bindings = stop.bindings;
  Node node{kind, book_.show(script, step, bindings), std::move(note)};
  book_.attribute(node, script, &action, bindings);
  if (!node.note.empty()) return addNode(std::move(node));

  if (action.kind == StepKind::Match) {
    explainMatch(node, script, {step, bindings});
  } else if (action.kind == StepKind::Absent) {
    solver_.allow(kWorkPerRule);
    FactRef witness;
    solver_.solve(solver_.plan(action.body, bindings), bindings, [&] {
      witness = world_.store.find(writtenRelation(action.body[0]), view(action.body[0].in(bindings)));
      return false;
    });
    if (witness && within_ == 0) node.children.push_back(prover_.prove(witness));
    if (witness && within_ != 0) {
      node.note = book_.show(writtenRelation(action.body[0]), view(world_.store.read(witness))) + " holds by then";
    }
    if (!witness) node.note = "the instance's own earlier steps make it false";
  } else if (action.kind == StepKind::Aggregate && kind == Node::Kind::Fails) {
    solver_.conditions().holds(action, bindings);
    const Term value = solver_.conditions().lastReading().value;
    node.note = value ? "its result is " + show(world_.terms, value, book_.prefixes()) : "it has no match";
  }
  return addNode(std::move(node));
}

void Explainer::explainMatch(Node& node, const Script& script, const Stop& stop) {
  Values bindings = stop.bindings;
  const std::span<const Action> functors = functorsOf(script, stop.step);
  for (auto functor = functors.rbegin(); functor != functors.rend(); ++functor) {
    const Values parts = functor->in(bindings);
    if (!isGround(view(parts).subspan(1))) return;  // A question cannot have a functor with a variable in it.
    if (!parts[0]) bindings[functor->operands[0].slot] = world_.terms.compound(parts[1], view(parts).subspan(2));
  }
  const Action& action = script.steps[stop.step];
  const Values pattern = action.in(bindings);
  if (hasMatch(action.relation, pattern)) return;
  if (action.step->clock) return explainClock(node, *action.step->clock, pattern);
  const rete::Relation relation = writtenRelation(action);
  if (relation != action.relation && hasMatch(relation, pattern)) {
    node.note = "only backward rules prove that, and the forward rules of a hybrid file do not see it";
  } else if (relation != rete::kTriples || isGround(view(pattern))) {
    ask(node, relation, pattern);
  }
}

}  // namespace retex::txn
