#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "rete/linear/functions.h"

// The parts of the library of functions, and what they share.
namespace retex::rete::linear {

std::span<const Function> numberFunctions();
std::span<const Function> stringFunctions();
std::span<const Function> sequenceFunctions();

inline std::int64_t intAt(const FunctionCall& call, std::size_t place) { return asInt(call.arguments[place]); }
inline double floatAt(const FunctionCall& call, std::size_t place) { return asFloat(call.arguments[place]); }
inline std::string_view textAt(const FunctionCall& call, std::size_t place) { return textOf(call.arguments[place]); }
inline Word ofBool(bool value) { return value ? 1 : 0; }

inline std::vector<Word> itemsOfList(Word list) {
  std::vector<Word> items;
  for (; list != 0; list = tailOf(list)) items.push_back(headOf(list));
  return items;
}

}  // namespace retex::rete::linear
