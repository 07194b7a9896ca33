#pragma once

#include <cstddef>
#include <map>
#include <set>
#include <string>
#include <vector>

// The definitions of the temporal conditions, evaluated on the whole history. It shares nothing with the engine.
namespace retex::test::timed {

using Row = std::vector<int>;
/// The facts at the end of one accepted commit, by relation.
using State = std::map<std::string, std::set<Row>>;
using History = std::vector<State>;

/// `name` is a relation, `lessThan`, or a temporal operator. An argument is a digit, `_` or a variable. A variable that
/// starts with `?_` is local to its operand.
struct Condition {
  std::string name;
  std::vector<std::string> arguments;
  bool negated = false;
  std::vector<std::vector<Condition>> operands;
};
using Body = std::vector<Condition>;

std::string textOf(const Body& body, const std::string& separator = ", ");
/// Those that are not local, in order of appearance.
std::vector<std::string> variablesOf(const Body& body);
/// The values of those in each match at the end of the history. No clock started before state `since`.
std::set<Row> answersOf(const Body& body, const History& history, std::size_t since);

}  // namespace retex::test::timed
