#include "tests/txn/temporal_model.h"

#include <algorithm>
#include <cctype>
#include <iterator>
#include <utility>

namespace retex::test::timed {
namespace {

using Binding = std::map<std::string, int>;
using Bindings = std::set<Binding>;

bool isLocal(const std::string& variable) { return variable.starts_with("?_"); }

int valueIn(const Binding& binding, const std::string& argument) {
  return std::isdigit(argument[0]) != 0 ? std::stoi(argument) : binding.at(argument);
}

Bindings extend(const Condition& condition, const State& state, const Binding& given) {
  if (condition.name == "lessThan") {
    return valueIn(given, condition.arguments[0]) < valueIn(given, condition.arguments[1]) ? Bindings{given}
                                                                                           : Bindings();
  }
  Bindings found;
  const auto rows = state.find(condition.name);
  for (const Row& row : rows == state.end() ? std::set<Row>() : rows->second) {
    Binding binding = given;
    const auto fits = [&](const std::string& argument, int value) {
      if (argument[0] == '?') binding.try_emplace(argument, value);
      return argument == "_" || valueIn(binding, argument) == value;
    };
    if (std::ranges::equal(condition.arguments, row, fits)) found.insert(binding);
  }
  if (!condition.negated) return found;
  return found.empty() ? Bindings{given} : Bindings();
}

Bindings solve(const Body& operand, const State& state, const Bindings& given) {
  Bindings found = given;
  for (const Condition& condition : operand) {
    for (const Binding& binding : std::exchange(found, {})) found.merge(extend(condition, state, binding));
  }
  Bindings answers;
  for (Binding binding : found) {
    std::erase_if(binding, [](const auto& entry) { return isLocal(entry.first); });
    answers.insert(binding);
  }
  return answers;
}

class Evaluation {
 public:
  Evaluation(const Body& body, const History& history, std::size_t since)
      : body_(body), history_(history), since_(since) {}

  /// Of the first `count` conditions.
  const Bindings& matches(std::size_t count, std::size_t now) {
    const auto [entry, isNew] = known_.try_emplace({count, now});
    Bindings& found = entry->second;
    if (!isNew) return found;
    if (count == 0) return found = {Binding()};
    const Condition& condition = body_[count - 1];
    for (const Binding& before : matches(count - 1, now)) {
      std::size_t start = now;
      while (!condition.operands.empty() && start > since_ && matches(count - 1, start - 1).contains(before)) --start;
      found.merge(condition.operands.empty() ? extend(condition, history_[now], before)
                                             : decide(condition, before, start, now));
    }
    return found;
  }

 private:
  /// The ways in which the operand has held in every state from `start` up to, but without, `end`.
  [[nodiscard]] Bindings throughout(const Body& operand, const Binding& given, std::size_t start,
                                    std::size_t end) const {
    Bindings found{given};
    for (std::size_t at = start; at < end; ++at) found = solve(operand, history_[at], found);
    return found;
  }

  /// For each binding of what both operands share, the answers of the first state in which it is true.
  [[nodiscard]] Bindings until(const Body& first, const Body& second, const Binding& given, std::size_t start,
                               std::size_t now) const {
    Bindings found;
    std::set<Row> decided;
    for (std::size_t at = start; at <= now; ++at) {
      const std::set<Row> earlier = decided;
      for (const Binding& answer : solve(second, history_[at], throughout(first, given, start, at))) {
        Row shared;
        for (const std::string& variable : variablesOf(first)) shared.push_back(answer.at(variable));
        decided.insert(shared);
        if (!earlier.contains(shared)) found.insert(answer);
      }
    }
    return found;
  }

  [[nodiscard]] Bindings decide(const Condition& condition, const Binding& given, std::size_t start,
                                std::size_t now) const {
    const Body& first = condition.operands.front();
    const Body& second = condition.operands.back();
    if (condition.name == "next") return now > start ? solve(first, history_[start + 1], {given}) : Bindings();
    if (condition.name == "eventually") return until({}, first, given, start, now);
    if (condition.name == "until") return until(first, second, given, start, now);
    Bindings always = throughout(first, given, start, now + 1);
    if (condition.name == "asLongAs") return solve(second, history_[now], always);
    if (condition.name == "precedes") always.merge(until(first, second, given, start, now));
    return always;
  }

  const Body& body_;
  const History& history_;
  std::size_t since_;
  std::map<std::pair<std::size_t, std::size_t>, Bindings> known_;
};

std::string conditionText(const Condition& condition) {
  std::vector<std::string> parts = condition.arguments;
  for (const Body& operand : condition.operands) {
    const bool grouped = condition.operands.size() > 1 && operand.size() > 1;
    parts.push_back(grouped ? "(" + textOf(operand) + ")" : textOf(operand));
  }
  std::string text;
  for (const std::string& part : parts) text += (text.empty() ? "" : ", ") + part;
  text = condition.name + "(" + text + ")";
  return condition.negated ? "noValue(" + text + ")" : text;
}

}  // namespace

std::string textOf(const Body& body, const std::string& separator) {
  std::string text;
  for (const Condition& condition : body) text += (text.empty() ? "" : separator) + conditionText(condition);
  return text;
}

std::vector<std::string> variablesOf(const Body& body) {
  std::vector<std::string> variables;
  const auto isNew = [&](const std::string& name) {
    return name[0] == '?' && !isLocal(name) && std::ranges::count(variables, name) == 0;
  };
  for (const Condition& condition : body) {
    std::ranges::copy_if(condition.arguments, std::back_inserter(variables), isNew);
    for (const Body& operand : condition.operands) {
      std::ranges::copy_if(variablesOf(operand), std::back_inserter(variables), isNew);
    }
  }
  return variables;
}

std::set<Row> answersOf(const Body& body, const History& history, std::size_t since) {
  std::set<Row> answers;
  Evaluation evaluation(body, history, since);
  for (const Binding& binding : evaluation.matches(body.size(), history.size() - 1)) {
    Row row;
    for (const std::string& variable : variablesOf(body)) row.push_back(binding.at(variable));
    answers.insert(row);
  }
  return answers;
}

}  // namespace retex::test::timed
