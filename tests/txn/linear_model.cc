#include "tests/txn/linear_model.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <limits>
#include <utility>

namespace retex::test::meld {
namespace {

constexpr std::array<const char*, kRelations> kNames = {"edge",   "given", "input", "first",
                                                        "second", "known", "third", "result"};

std::string variableText(int variable) { return fmt::format("V{}", variable); }

std::string operandText(const Operand& operand) {
  if (!operand.variable) return std::to_string(operand.constant);
  if (operand.constant == 0) return variableText(*operand.variable);
  return fmt::format("V{} {} {}", *operand.variable, operand.constant < 0 ? '-' : '+', std::abs(operand.constant));
}

std::string atomText(int relation, const std::string& node, const Operand& value) {
  return fmt::format("{}{}({}, {})", isPersistent(relation) ? "!" : "", kNames.at(relation), node, operandText(value));
}

std::string listText(const std::vector<std::string>& items, const char* none) {
  return items.empty() ? none : fmt::format("{}", fmt::join(items, ", "));
}

std::string bodyText(const Body& body) {
  std::vector<std::string> items;
  for (const Pattern& pattern : body.patterns) {
    items.push_back((pattern.kept ? "$" : "") + atomText(pattern.relation, "A", pattern.value));
  }
  for (const Constraint& test : body.constraints) {
    items.push_back(fmt::format("{} {} {}", operandText(test.left), test.comparison, operandText(test.right)));
  }
  return listText(items, "1");
}

std::vector<std::string> conclusionTexts(const std::vector<Conclusion>& head) {
  std::vector<std::string> items;
  items.reserve(head.size());
  for (const Conclusion& made : head) {
    items.push_back(atomText(made.relation, made.target ? variableText(*made.target) : "A", made.value));
  }
  return items;
}

std::string loopText(const Loop& loop) {
  std::vector<std::string> variables;
  for (const int variable : loop.variables) {
    if (loop.operation.empty() || variable != loop.accumulated) variables.push_back(variableText(variable));
  }
  const std::string shared = fmt::format("{} | {} | {}", listText(variables, "."), bodyText(loop.body),
                                         listText(conclusionTexts(loop.each), "1"));
  if (loop.operation.empty()) return "{" + shared + "}";
  return fmt::format("[{} => V{} | {} | {}]", loop.operation, loop.accumulated, shared,
                     listText(conclusionTexts(loop.last), "1"));
}

using Bindings = std::map<int, std::int64_t>;

struct Match {
  Bindings bindings;
  std::vector<Copy> copies;  ///< By pattern.
};

std::int64_t valueOf(const Operand& operand, const Bindings& bindings) {
  return operand.constant + (operand.variable ? bindings.at(*operand.variable) : 0);
}

bool holds(const Constraint& test, const Bindings& bindings) {
  const std::int64_t left = valueOf(test.left, bindings);
  const std::int64_t right = valueOf(test.right, bindings);
  if (test.comparison == "<") return left < right;
  return test.comparison == ">=" ? left >= right : left != right;
}

/// One copy of a linear fact serves one pattern.
std::optional<Match> extended(Match match, const Pattern& pattern, const Copy& copy) {
  if (!isPersistent(pattern.relation) && std::ranges::count(match.copies, copy) > 0) return std::nullopt;
  if (pattern.value.variable) match.bindings.try_emplace(*pattern.value.variable, copy.fact.value);
  if (valueOf(pattern.value, match.bindings) != copy.fact.value) return std::nullopt;
  match.copies.push_back(copy);
  return match;
}

std::vector<Match> matchesOf(const Body& body, const State& state, int node, const Bindings& bindings) {
  std::vector<Match> matches = {{bindings, {}}};
  for (const Pattern& pattern : body.patterns) {
    std::vector<Match> longer;
    for (const Copy& copy : state.copies) {
      if (copy.fact.node != node || copy.fact.relation != pattern.relation) continue;
      for (const Match& match : matches) {
        if (std::optional<Match> next = extended(match, pattern, copy)) longer.push_back(std::move(*next));
      }
    }
    matches = std::move(longer);
  }
  for (const Constraint& test : body.constraints) {
    std::erase_if(matches, [&](const Match& match) { return !holds(test, match.bindings); });
  }
  return matches;
}

/// A firing under way. What it derives stays aside until its end, so its own loops do not see that.
struct Firing {
  State state;
  int node = 0;
  std::multiset<GroundFact> local;
  std::map<int, std::multiset<GroundFact>> sent;
  std::int64_t total = 0;  ///< Of the aggregate under way.

  void consume(const Body& body, const Match& match) {
    for (std::size_t index = 0; index < body.patterns.size(); ++index) {
      if (body.patterns[index].consumes()) state.remove(match.copies[index]);
    }
  }

  void derive(const std::vector<Conclusion>& head, const Bindings& bindings) {
    for (const Conclusion& made : head) {
      const int target = made.target ? static_cast<int>(bindings.at(*made.target)) : node;
      (target == node ? local : sent[target]).insert({target, made.relation, valueOf(made.value, bindings)});
    }
  }

  void take(const Loop& loop, const Match& match) {
    consume(loop.body, match);
    derive(loop.each, match.bindings);
    if (loop.operation == "count") ++total;
    if (loop.operation == "sum") total += match.bindings.at(loop.accumulated);
    if (loop.operation == "min") total = std::min(total, match.bindings.at(loop.accumulated));
    if (loop.operation == "max") total = std::max(total, match.bindings.at(loop.accumulated));
  }

  [[nodiscard]] State finished() const {
    State result = state;
    for (const GroundFact& fact : local) result.add(fact);
    for (const auto& [target, facts] : sent) result.underWay[{node, target}].push_back(facts);
    return result;
  }

  friend auto operator<=>(const Firing&, const Firing&) = default;
};

std::int64_t emptyTotal(const std::string& operation) {
  if (operation == "min") return std::numeric_limits<std::int64_t>::max();
  return operation == "max" ? std::numeric_limits<std::int64_t>::min() : 0;
}

class Search {
 public:
  Search(const std::vector<Rule>& rules, std::size_t mostStates) : rules_(rules), budget_(mostStates) {}

  std::optional<std::set<State>> run(const std::set<State>& starts) {
    for (const State& start : starts) reach(start);
    std::set<State> ends;
    while (!open_.empty() && budget_ > 0) {
      const State& state = *open_.back();
      open_.pop_back();
      std::set<int> nodes;
      for (const Copy& copy : state.copies) nodes.insert(copy.fact.node);
      bool fires = false;
      for (const int node : nodes) fires = fireAt(state, node) || fires;
      deliverOne(state);
      if (!fires && state.underWay.empty()) ends.insert(state);
    }
    if (budget_ == 0) return std::nullopt;
    return ends;
  }

 private:
  void spend() { budget_ -= budget_ > 0 ? 1 : 0; }

  void reach(State state) {
    const auto [known, isNew] = seen_.insert(std::move(state));
    if (!isNew) return;
    open_.push_back(&*known);
    spend();
  }

  void deliverOne(const State& state) {
    for (const auto& [channel, firings] : state.underWay) {
      for (const GroundFact& fact : firings.front()) {
        State next = state;
        auto& queue = next.underWay.at(channel);
        queue.front().erase(queue.front().find(fact));
        if (queue.front().empty()) queue.erase(queue.begin());
        if (queue.empty()) next.underWay.erase(channel);
        next.add(fact);
        reach(std::move(next));
      }
    }
  }

  [[nodiscard]] std::vector<Match> choices(std::size_t index, const State& state, int node) const {
    const Rule& rule = rules_[index];
    std::vector<Match> matches = matchesOf(rule.body, state, node, {});
    std::erase_if(matches, [&](const Match& match) { return state.fired.contains({index, match.copies}); });
    if (matches.empty() || (rule.selector != "min" && rule.selector != "max")) return matches;
    const auto key = [&](const Match& match) { return match.bindings.at(rule.selected); };
    const std::int64_t best =
        key(rule.selector == "min" ? std::ranges::min(matches, {}, key) : std::ranges::max(matches, {}, key));
    std::erase_if(matches, [&](const Match& match) { return key(match) != best; });
    return matches;
  }

  /// Follows each way in which the node's first rule that can fire does so.
  bool fireAt(const State& state, int node) {
    for (std::size_t index = 0; index < rules_.size(); ++index) {
      const std::vector<Match> matches = choices(index, state, node);
      for (const Match& match : matches) fire(index, match, {state, node});
      if (!matches.empty()) return true;
    }
    return false;
  }

  void fire(std::size_t index, const Match& match, Firing start) {
    const Rule& rule = rules_[index];
    if (!rule.body.consumes()) start.state.fired.emplace(index, match.copies);
    start.consume(rule.body, match);
    start.derive(rule.head, match.bindings);
    std::set<Firing> firings = {start};
    for (const Loop& loop : rule.loops) {
      std::set<Firing> after;
      for (Firing firing : firings) {
        firing.total = emptyTotal(loop.operation);
        std::set<Firing> tried;
        exhaust(loop, match.bindings, std::move(firing), tried, after);
      }
      firings = std::move(after);
    }
    for (const Firing& firing : firings) reach(firing.finished());
  }

  /// Adds to `ends` each way to go on with the loop until it has no match.
  void exhaust(const Loop& loop, Bindings bindings, Firing firing, std::set<Firing>& tried, std::set<Firing>& ends) {
    const std::vector<Match> matches = matchesOf(loop.body, firing.state, firing.node, bindings);
    const bool matchesCompete = loop.body.consumes() && loop.body.patterns.size() > 1 && !matches.empty();
    if (!matchesCompete) {
      for (const Match& match : matches) firing.take(loop, match);
      bindings[loop.accumulated] = firing.total;
      firing.derive(loop.last, bindings);
      ends.insert(std::move(firing));
      return;
    }
    for (const Match& match : matches) {
      Firing next = firing;
      next.take(loop, match);
      if (budget_ == 0 || !tried.insert(next).second) continue;
      spend();
      exhaust(loop, bindings, std::move(next), tried, ends);
    }
  }

  const std::vector<Rule>& rules_;
  std::size_t budget_;
  std::set<State> seen_;
  std::vector<const State*> open_;
};

}  // namespace

Fact GroundFact::toFact() const {
  const auto nodeValue = [](std::int64_t number) { return Value::compound("@", {number}); };
  return {kNames.at(relation), {nodeValue(node), relation == kEdge ? nodeValue(value) : Value(value)}};
}

bool Body::consumes() const { return std::ranges::any_of(patterns, &Pattern::consumes); }

std::string textOf(const std::vector<Rule>& rules) {
  std::string text;
  for (int relation = 0; relation < kRelations; ++relation) {
    text += fmt::format("type {}{}(node, {}).\n", isPersistent(relation) ? "" : "linear ", kNames.at(relation),
                        relation == kEdge ? "node" : "int");
  }
  for (const Rule& rule : rules) {
    std::string body = bodyText(rule.body);
    if (!rule.selector.empty()) body = fmt::format("[{} => V{} | {}]", rule.selector, rule.selected, body);
    std::vector<std::string> head = conclusionTexts(rule.head);
    for (const Loop& loop : rule.loops) head.push_back(loopText(loop));
    text += fmt::format("{} -o {}.\n", body, listText(head, "1"));
  }
  return text;
}

void State::add(const GroundFact& fact) {
  Copy copy{fact};
  while (!copies.insert(copy).second && !isPersistent(fact.relation)) ++copy.number;
}

void State::remove(const Copy& copy) {
  copies.erase(copy);
  std::erase_if(fired, [&](const auto& firing) { return std::ranges::count(firing.second, copy) > 0; });
}

std::multiset<GroundFact> State::facts() const {
  std::multiset<GroundFact> all;
  for (const Copy& copy : copies) all.insert(copy.fact);
  return all;
}

std::optional<std::set<State>> outcomes(const std::vector<Rule>& rules, const std::set<State>& starts,
                                        std::size_t mostStates) {
  return Search(rules, mostStates).run(starts);
}

}  // namespace retex::test::meld
