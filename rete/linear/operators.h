#pragma once

#include <string_view>

// The names in the intermediate form of linear rules. Any other compound calls one of `rete/linear/functions.h`.
// Operands have been given equal types.
namespace retex::rete::linear {

// On ints or floats. `%` is for ints.
constexpr std::string_view kAdd = "+", kSubtract = "-", kMultiply = "*", kDivide = "/", kRemainder = "%";
// On any type.
constexpr std::string_view kEqual = "=", kUnequal = "<>", kLess = "<", kAtMost = "<=", kGreater = ">", kAtLeast = ">=";
// The right side, or a branch, is evaluated only if it is needed.
constexpr std::string_view kAnd = "&&", kOr = "||", kIf = "if";
constexpr std::string_view kLet = "let";        ///< A variable that no other binding names, its value, and the result.
constexpr std::string_view kCons = "[|]";       ///< An item and a list. Also a pattern.
constexpr std::string_view kList = "[]";        ///< Any number of items. Also a pattern.
constexpr std::string_view kStruct = ":";       ///< Also a pattern.
constexpr std::string_view kField = "field";    ///< A struct and a constant place, from 0.
constexpr std::string_view kToFloat = "float";  ///< Of an int.
constexpr std::string_view kWorld = "@world", kCpus = "@cpus";

// Directives. Each has a node, and the first three a float too.
constexpr std::string_view kSetPriority = "set-priority", kAddPriority = "add-priority",
                           kSetDefaultPriority = "set-default-priority", kRemovePriority = "remove-priority",
                           kScheduleNext = "schedule-next", kStopProgram = "stop-program";

/// A persistent relation of every node that a program or a fact has named. An axiom for every node is a rule on it.
constexpr std::string_view kKnownNodes = "linear nodes";

}  // namespace retex::rete::linear
