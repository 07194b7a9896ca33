#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "rete/program/program.h"

// The hidden relations of evaluation on demand.
namespace retex::rete {

/// For each column of a relation, `b` if a question gives it and `f` if it leaves it free.
using Mode = std::string;

/// The relation of the questions that are asked in this mode. Its columns are those that they give.
inline std::string questionsOf(std::string_view relation, const Mode& mode) {
  return std::string("asked ").append(mode).append(" ").append(relation);
}
/// The relation of the answers of all goals of one shape.
inline std::string answersOf(std::uint64_t shape) { return "answers " + std::to_string(shape); }
inline bool isAnswers(std::string_view relation) { return relation.starts_with("answers "); }
/// The relation that has a row for each open use of a goal: a number, and the values of the goal's parameters.
inline std::string usesOf(std::string_view answers) { return std::string("uses of ").append(answers); }
/// Its rows name the relations of which all facts are wanted. Triples have the empty name.
constexpr std::string_view kWanted = "wanted relations";
constexpr std::string_view kEveryRelation = "*";
/// The copy of a relation that has the facts which are given from outside. That of triples has those of forward rules
/// too.
inline std::string statedOf(std::string_view relation) {
  return std::string("stated ").append(relation.empty() ? "as triples" : relation);
}
/// The reverse of `statedOf`.
inline std::optional<std::string_view> statedRelation(std::string_view copy) {
  constexpr std::string_view kPrefix = "stated ";
  if (!copy.starts_with(kPrefix)) return std::nullopt;
  return copy == statedOf({}) ? std::string_view() : copy.substr(kPrefix.size());
}

inline bool isQuestion(std::string_view relation) { return relation.starts_with("asked "); }
inline std::string_view askedRelation(std::string_view questions) {
  return questions.substr(questions.find(' ', questions.find(' ') + 1) + 1);
}
/// A rule with such a pattern has nothing to do until somebody asks.
inline bool isGuard(std::string_view relation) { return isQuestion(relation) || relation.starts_with("uses of "); }

/// The pattern that a pattern of `questionsOf` asks for, with nameless variables in its free columns.
Step askedPattern(const Step& question);

}  // namespace retex::rete
