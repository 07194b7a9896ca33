#include "tools/viz/labels.h"

#include <algorithm>
#include <map>
#include <set>
#include <vector>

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
        const bool opensIri = character == '<' && text.find_first_of(" =", end) != end + 1;
        if (character == '"' || opensIri) closer = character == '<' ? '>' : '"';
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

}  // namespace retex::viz
