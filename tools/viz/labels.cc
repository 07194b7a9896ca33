#include "tools/viz/labels.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <set>

namespace retex::viz {
namespace {

constexpr std::string_view kSeparators = "(), =\n\t";

/// The terms and the separators between them. A string or an IRI is part of one term, whatever it has in it.
std::vector<std::string_view> wordsOf(std::string_view text) {
  std::vector<std::string_view> words;
  while (!text.empty()) {
    std::size_t end = 0;
    for (char closer = 0; end < text.size(); ++end) {
      const char character = text[end];
      if (closer == 0) {
        if (kSeparators.find(character) != std::string_view::npos) break;
        if (character == '"' || character == '<') closer = character == '<' ? '>' : '"';
      } else if (character == '\\') {
        ++end;
      } else if (character == closer) {
        closer = 0;
      }
    }
    words.push_back(text.substr(0, std::max<std::size_t>(end, 1)));
    text.remove_prefix(words.back().size());
  }
  return words;
}

/// A copy that was checked against a column's type has the same value as its original.
std::string_view untyped(std::string_view variable) { return variable.substr(0, variable.find("~typed")); }
std::string_view writtenName(std::string_view variable) { return variable.substr(0, variable.find('~')); }

/// What all spellings of a constant have in common. Files differ in their prefixes, and numbers match by value.
std::string essenceOf(std::string_view term) {
  if (term.starts_with('?') || term == "_" || term.find("\"^^") != std::string_view::npos) return {};
  if (term.starts_with('"')) return std::string(term);
  double number = 0;
  const char* end = term.data() + term.size();
  if (std::from_chars(term.data(), end, number).ptr == end) return fmt::to_string(number);
  if (term.ends_with('>')) term.remove_suffix(1);
  return std::string(term.substr(term.find_last_of("<:/#") + 1));
}

std::string_view relationOf(std::string_view name) {
  if (name == "ins" || name == "del") return {};
  return name.starts_with("ins:") || name.starts_with("del:") ? name.substr(4) : name;
}

}  // namespace

std::string withUserNames(std::string_view text) {
  const std::vector<std::string_view> words = wordsOf(text);
  std::map<std::string_view, std::set<std::string_view>> variants;
  for (const std::string_view word : words) {
    if (word.starts_with('?')) variants[writtenName(word)].insert(untyped(word));
  }
  std::string out;
  for (const std::string_view word : words) {
    const std::string_view name = writtenName(word);
    if (!word.starts_with('?')) {
      out += word;
    } else if (name == "?") {
      out += '_';
    } else {
      // Nobody wrote `?functor~1`: it holds a compound, and its number ties its nodes together.
      out += variants[name].size() == 1 && name != "?functor" ? name : untyped(word);
    }
  }
  return out;
}

std::vector<Pattern> patternsIn(std::string_view label) {
  std::vector<Pattern> patterns;
  std::string_view name;
  bool inside = false;
  for (const std::string_view word : wordsOf(label)) {
    if (word == "(") {
      // A second bracket is that of the pattern in a `remove`.
      if (inside) patterns.pop_back();
      patterns.push_back({std::string(relationOf(name)), {}});
    } else if (inside && kSeparators.find(word) == std::string_view::npos) {
      patterns.back().constants.push_back(essenceOf(word));
    }
    if (word == "(" || word == ")") inside = word == "(";
    name = kSeparators.find(word) == std::string_view::npos ? word : std::string_view();
  }
  return patterns;
}

bool overlap(const Pattern& left, const Pattern& right) {
  const auto agree = [](const std::string& one, const std::string& other) {
    return one.empty() || other.empty() || one == other;
  };
  return left.relation == right.relation && std::ranges::equal(left.constants, right.constants, agree);
}

}  // namespace retex::viz
