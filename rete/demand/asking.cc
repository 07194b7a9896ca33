#include "rete/demand/asking.h"

#include <fmt/format.h>

#include <algorithm>

#include "rete/compile/order.h"
#include "rete/compile/own_functors.h"
#include "rete/program/items.h"

namespace retex::rete {
namespace {

using Kind = Step::Kind;

bool isKnown(const Expr& expr, const Variables& bound) { return !expr.isVariable() || bound.contains(expr.variable); }

Step questionFor(const Step& read, const Mode& mode) {
  Step question = pattern(questionsOf(read.name, mode), {}, read.place);
  for (std::size_t at = 0; at < mode.size(); ++at) {
    if (mode[at] == 'b') question.arguments.push_back(read.arguments[at]);
  }
  return question;
}

/// A question gives the head's values before their types are checked.
Step beforeTypeChecks(Step head, std::span<const Step> body) {
  for (Expr& argument : head.arguments) {
    const auto check = std::ranges::find_if(body, [&](const Step& step) {
      return isConforming(step) && argument.isVariable() && step.arguments.back().variable == argument.variable;
    });
    if (check != body.end()) argument = check->arguments[check->arguments.size() - 2];
  }
  return head;
}

/// Turns round the steps that build a compound which is `given`, and adds its parts to those.
void unpackGiven(std::vector<Step>& body, Variables& given) {
  for (bool any = true; std::exchange(any, false);) {
    for (Step& step : body) {
      if (!isPacking(step) || !given.contains(step.arguments.back().variable)) continue;
      std::rotate(step.arguments.begin(), step.arguments.end() - 1, step.arguments.end());
      step = {.kind = Kind::Unpack, .arguments = std::move(step.arguments), .place = step.place};
      std::ranges::copy(boundBy(step), std::inserter(given, given.end()));
      any = true;
    }
  }
}

/// Appends the steps that build the compounds of a pattern whose parts are all known. `after` takes them apart.
void packKnown(std::span<const Step> after, std::vector<Step>& before, Variables& bound) {
  for (auto step = after.rbegin(); step != after.rend(); ++step) {
    const std::vector<Expr>& parts = step->arguments;
    if (step->kind != Kind::Unpack || isKnown(parts[0], bound)) continue;
    if (!std::all_of(parts.begin() + 2, parts.end(), [&](const Expr& part) { return isKnown(part, bound); })) continue;
    before.push_back(packStep(parts[1].term, {parts.begin() + 2, parts.end()}, parts[0]));
    bound.insert(parts[0].variable);
  }
}

/// Whether all that `read` can match is asked for by the question that the rule answers.
bool isCovered(const Step& read, const Step& guard) {
  if (!isQuestion(guard.name)) return false;
  const Step asked = askedPattern(guard);
  return asked.name == read.name &&
         std::ranges::equal(asked.arguments, read.arguments, [](const Expr& given, const Expr& own) {
           return given.isVariable() ? given.variable.empty() || given.variable == own.variable
                                     : !own.isVariable() && given.term == own.term;
         });
}

Step matchOf(const Giver& giver) {
  Variables all = boundSet(giver.rule->body);
  forEachVariable(*giver.head, [&](const Expr& expr) { all.insert(expr.variable); });
  return pattern("matches of " + giver.rule->identity, variableExprs(std::vector(all.begin(), all.end())),
                 giver.head->place);
}

bool countsRepeats(const Step& head) {
  return head.kind == Kind::Contribute && (head.aggregate == Aggregate::Sum || head.aggregate == Aggregate::Product);
}

CheckedRule helperOf(const CheckedRule& rule, std::string_view role, std::vector<Step> body, Step head) {
  return {.origin = rule.origin,
          .identity = fmt::format("{} {}", rule.identity, role),
          .body = std::move(body),
          .head = {std::move(head)},
          .prefixes = rule.prefixes,
          .ofClock = rule.ofClock,
          .essential = false,
          .stratum = rule.stratum};
}

}  // namespace

Mode fullMode(const Schema& schema, const Step& pattern) {
  Mode mode(pattern.arguments.size(), 'b');
  if (pattern.kind == Kind::Contribute || isItem(schema, pattern.name)) mode.back() = 'f';
  return mode;
}

std::optional<CheckedRule> gatheringRule(const Giver& giver) {
  if (!countsRepeats(*giver.head)) return std::nullopt;
  return helperOf(*giver.rule, "gathered", {matchOf(giver)}, *giver.head);
}

void Asker::addAnswering(const Giver& giver, const Mode& mode) {
  const CheckedRule& source = *giver.rule;
  const Step guard = questionFor(beforeTypeChecks(*giver.head, source.body), mode);
  std::vector<Step> body = source.body;
  Variables given = boundSet({&guard, 1});
  CallOrder::Choices choices = givers_.choicesFor(source);
  choices.given = given;
  unpackGiven(body, given);
  const auto isGiven = [&](const std::string& name) { return given.contains(name); };
  if (!std::ranges::all_of(source.given, isGiven) || std::ranges::any_of(source.open, isGiven)) return;

  CheckedRule rule = helperOf(source, fmt::format("head {} for {}", giver.head - source.head.data(), mode), {guard},
                              countsRepeats(*giver.head) ? matchOf(giver) : *giver.head);
  const CallOrder order(std::move(body), choices);
  const auto unknown =
      std::ranges::find_if(giver.head->arguments, [&](const Expr& expr) { return !isKnown(expr, order.bound); });
  if (order.missing || unknown != giver.head->arguments.end()) {
    return addFault(giver, std::move(rule), order, order.missing ? *order.missing : *unknown);
  }
  rule.body.insert(rule.body.end(), order.steps.begin(), order.steps.end());
  addQuestions(rule);
  out_.rules.push_back(std::move(rule));
}

void Asker::addFault(const Giver& giver, CheckedRule rule, const CallOrder& order, const Expr& missing) {
  std::ranges::copy_if(order.steps, std::back_inserter(rule.body),
                       [this](const Step& step) { return step.kind == Kind::Match && givers_.of(step).empty(); });
  const Variables bound = boundSet(rule.body);
  std::vector<Expr> outputs;
  std::ranges::copy_if(rule.head[0].arguments, std::back_inserter(outputs),
                       [&](const Expr& expr) { return !isKnown(expr, bound); });
  const std::string message =
      fmt::format("variable {} is unbound: a question for {} must give it", writtenName(missing),
                  giver.head->name.empty() ? "these triples" : "'" + giver.head->name + "'");
  rule.body.push_back(faultStep(context_.terms, message, std::move(outputs), missing.place));
  out_.rules.push_back(std::move(rule));
  out_.faulty = true;
}

void Asker::addEager(CheckedRule rule) {
  // A time belongs to the conditions before it.
  if (std::ranges::count(rule.body, Kind::Now, &Step::kind) == 0) {
    CallOrder::Choices choices = givers_.choicesFor(rule);
    std::vector<Step> steps;
    if (!rule.body.empty() && isGuard(rule.body[0].name)) {
      steps.push_back(rule.body[0]);
      choices.given = boundSet(steps);
      rule.body.erase(rule.body.begin());
    }
    std::ranges::move(CallOrder(std::move(rule.body), choices).steps, std::back_inserter(steps));
    rule.body = std::move(steps);
  }
  addQuestions(rule);
  if (!rule.onlyAsks) out_.rules.push_back(std::move(rule));
}

void Asker::addTransaction(const CheckedRule& rule, std::span<const Exposure> exposures) {
  std::vector<Step> steady;
  for (std::size_t at = 0; at < rule.body.size(); ++at) {
    const Step& step = rule.body[at];
    addQuestions(rule, steady, std::span(rule.body).subspan(at));
    const bool computes = step.kind == Kind::Compute || step.kind == Kind::Unpack;
    if (computes ? firstMissing(step, boundSet(steady), {}) == nullptr
                 : step.kind == Kind::Match && !exposures[at].builds) {
      steady.push_back(step);
      steady.back().stated = false;
    }
  }
}

void Asker::addQuestions(CheckedRule& rule) {
  const std::span<const Step> body = rule.body;
  for (std::size_t at = 0; at < body.size(); ++at) {
    const bool waits = givers_.idleAntecedents() || !isQuestion(body[0].name) || givers_.needsArguments(body[at]);
    rule.body[at].asks = addQuestions(rule, body.first(waits ? at : 1), body.subspan(at));
  }
}

/// For the first of `rest`. Says whether there were any.
bool Asker::addQuestions(const CheckedRule& rule, std::span<const Step> before, std::span<const Step> rest) {
  bool any = false;
  for (Read& read : readsOf(context_.terms, rest[0])) {
    read.pattern.stated = read.pattern.stated && rule.kind == RuleKind::Plain;
    if (givers_.of(read.pattern).empty()) continue;
    const std::span<const Step> after = rest[0].body.empty() ? rest.subspan(1) : rest[0].body;
    any = addQuestion(rule, {before.begin(), before.end()}, std::move(read.pattern), after) || any;
  }
  return any;
}

bool Asker::addQuestion(const CheckedRule& rule, std::vector<Step> before, Step read, std::span<const Step> after) {
  Variables bound = boundSet(before);
  // Where rules can do without them, ever deeper compounds would only make the questions endless.
  if (givers_.needsArguments(read)) {
    packKnown(after, before, bound);
  } else if (!before.empty() && isCovered(read, before[0])) {
    return false;
  }
  Mode mode = fullMode(context_.schema, read);
  for (std::size_t at = 0; at < mode.size(); ++at) {
    if (!isKnown(read.arguments[at], bound)) mode[at] = 'f';
  }
  Step question = questionFor(read, mode);
  if (!before.empty() && question.name == before[0].name && isCovered(read, before[0])) return false;
  const std::string role = fmt::format("asks {} at {}", print(context_.terms, question), before.size());
  out_.rules.push_back(helperOf(rule, role, std::move(before), std::move(question)));
  out_.rules.back().quiet = true;
  out_.calls.push_back({read.name, std::move(mode)});
  return true;
}

}  // namespace retex::rete
