#include "parser/rdf/serd_fault.h"

#include <fmt/core.h>

#include <array>
#include <cstdio>
#include <utility>

#include "parser/text/characters.h"

namespace retex::parser {
namespace {

constexpr std::array<std::pair<std::string_view, std::string_view>, 10> kPlainWords = {{
    {"bad verb", "expected a predicate"},
    {"unexpected end of statement", "expected a predicate"},
    {"expected prefixed name", "expected an object"},
    {"expected: ':', '<', or '_'", "expected an IRI, a blank node or a string in double quotes"},
    {"line end in short string", "the string has no closing quote"},
    {"end of file in short string", "the string has no closing quote"},
    {"end of file in long string", "a string in triple quotes is never closed"},
    {"invalid IRI character (escape %0A)", "the IRI has no closing '>'"},
    {"invalid IRI character (escape %FFFFFFFF)", "the IRI has no closing '>'"},
    {"syntax does not support graphs", "'{' needs a .trig file; N3's formulas are not supported"},
}};

std::string formatted(const SerdError& error) {
  std::array<char, 200> buffer{};
  std::vsnprintf(buffer.data(), buffer.size(), error.fmt, *error.args);
  std::string message;
  for (const char c : trimmed(buffer.data())) message += c == '`' ? '\'' : c;
  return message;
}

}  // namespace

SerdFault describe(const SerdError& error, std::string_view whole) {
  std::string message = formatted(error);
  for (const auto& [theirs, ours] : kPlainWords) {
    if (message == theirs) return {std::string(ours)};
  }
  if (message == "unexpected end of file" || message.find(static_cast<char>(EOF)) != std::string::npos) {
    return {fmt::format("{} ends inside a statement", whole)};
  }
  // serd may have quoted one byte of a longer character.
  if (const std::size_t valid = validUtf8Length(message); valid < message.size()) {
    message.resize(message.find_last_not_of(" '\\(", valid - 1) + 1);
    if (message.ends_with(", not")) message.resize(message.rfind(','));
  }
  const bool consumed = message.starts_with("invalid IRI character");
  return {std::move(message), consumed ? 1U : 0U};
}

}  // namespace retex::parser
