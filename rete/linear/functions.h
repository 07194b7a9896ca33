#pragma once

#include <random>
#include <span>
#include <string_view>

#include "rete/linear/heap.h"

namespace retex::rete::linear {

/// What a function gets. It may run on any thread, and throws `EvaluationError` where it has no right answer.
struct FunctionCall {
  std::span<const Word> arguments;
  std::span<const ValueType> types;  ///< Of the arguments.
  Heap& heap;
  std::mt19937_64& random;
};

struct Function {
  std::string_view name;  ///< Overloads have names of their own.
  /// As `list T, int -> T`, where `T` and `U` stand for any type.
  std::string_view signature;
  Word (*call)(const FunctionCall& call);
};

/// Null if there is none.
const Function* findFunction(std::string_view name);
std::span<const Function> allFunctions();

}  // namespace retex::rete::linear
