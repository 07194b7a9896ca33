#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <string>

#include "rete/base/utf8.h"
#include "rete/linear/functions_by_topic.h"
#include "rete/program/functor.h"

namespace retex::rete::linear {
namespace strings {
namespace {

using Call = const FunctionCall&;

constexpr std::size_t kMaxBytes = std::size_t{1} << 28;

template <typename Number>
Number numberIn(std::string_view text, std::string_view function, std::string_view what) {
  std::string_view digits = text.substr(0, text.find_last_not_of(" \t\r\n") + 1);
  digits.remove_prefix(std::min(digits.size(), digits.find_first_not_of(" \t\r\n")));
  if (digits.starts_with('+') && !digits.starts_with("+-")) digits.remove_prefix(1);
  Number number = 0;
  const char* const end = digits.data() + digits.size();
  const auto [stop, fault] = std::from_chars(digits.data(), end, number);
  if (fault == std::errc() && stop == end) return number;
  throw EvaluationError(fmt::format("{}: \"{:.40}\" is not {}", function, text, what));
}

Word textToInts(Call call) {
  constexpr std::string_view kSeparators = " \t\r\n,[]";
  const std::string_view text = textAt(call, 0);
  std::vector<Word> items;
  for (std::size_t start = text.find_first_not_of(kSeparators); start != std::string_view::npos;) {
    const std::size_t end = text.find_first_of(kSeparators, start);
    items.push_back(ofInt(numberIn<std::int64_t>(text.substr(start, end - start), "str2intlist", "an int")));
    start = text.find_first_not_of(kSeparators, end);
  }
  return call.heap.list(items);
}

Word floatToText(Call call) {
  std::string text = fmt::format("{}", floatAt(call, 0));
  if (text.find_first_not_of("-0123456789") == std::string::npos) text += ".0";
  return call.heap.string(text);
}

Word concatenate(Call call) {
  if (textAt(call, 0).size() + textAt(call, 1).size() > kMaxBytes) {
    throw EvaluationError(fmt::format("a string has at most {} bytes", kMaxBytes));
  }
  return call.heap.string(std::string(textAt(call, 0)).append(textAt(call, 1)));
}

/// Where the character with this number starts, or else the nearer end of the text.
std::size_t offsetOfCharacter(std::string_view text, std::int64_t number) {
  for (std::size_t offset = 0; offset < text.size(); ++offset) {
    if (startsCharacter(text[offset]) && number-- <= 0) return offset;
  }
  return text.size();
}

Word substring(Call call) {
  const std::string_view text = textAt(call, 0);
  const std::size_t end = offsetOfCharacter(text, intAt(call, 2));
  const std::size_t start = std::min(end, offsetOfCharacter(text, intAt(call, 1)));
  return call.heap.string(text.substr(start, end - start));
}

constexpr auto kFunctions = std::to_array<Function>({
    {"concatenate", "string, string -> string", concatenate},
    {"strlen", "string -> int", [](Call call) { return ofInt(characterCount(textAt(call, 0))); }},
    {"substring", "string, int, int -> string", substring},
    {"str2int", "string -> int",
     [](Call call) { return ofInt(numberIn<std::int64_t>(textAt(call, 0), "str2int", "an int")); }},
    {"str2float", "string -> float",
     [](Call call) { return ofFloat(numberIn<double>(textAt(call, 0), "str2float", "a float")); }},
    {"str2intlist", "string -> list int", textToInts},
    {"int2str", "int -> string", [](Call call) { return call.heap.string(std::to_string(intAt(call, 0))); }},
    {"float2str", "float -> string", floatToText},
});

}  // namespace
}  // namespace strings

std::span<const Function> stringFunctions() { return strings::kFunctions; }

}  // namespace retex::rete::linear
