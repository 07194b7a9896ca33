#include "builtins/regex/java_syntax.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <stdexcept>
#include <utility>
#include <vector>

namespace retex::builtins {
namespace {

constexpr int kDeepestClass = 50;

/// In Java these properties hold ASCII only, as PCRE2's POSIX classes do.
constexpr std::array<std::pair<std::string_view, std::string_view>, 13> kPosixClasses{{
    {"Lower", "lower"},
    {"Upper", "upper"},
    {"ASCII", "ascii"},
    {"Alpha", "alpha"},
    {"Digit", "digit"},
    {"Alnum", "alnum"},
    {"Punct", "punct"},
    {"Graph", "graph"},
    {"Print", "print"},
    {"Blank", "blank"},
    {"Cntrl", "cntrl"},
    {"XDigit", "xdigit"},
    {"Space", "space"},
}};

class Translator {
 public:
  explicit Translator(std::string_view pattern) : rest_(pattern) {}

  std::string pattern() {
    std::string out;
    while (!rest_.empty()) {
      if (accept("\\")) {
        out += escape(false);
      } else if (accept("[")) {
        out += characterClass(1);
      } else if (accept("(?")) {
        out += "(?" + flags();
      } else {
        out += take(1);
      }
    }
    return out;
  }

 private:
  /// After the backslash.
  std::string escape(bool inClass) {
    if (accept("u")) return fmt::format("\\x{{{:X}}}", codePoint());
    if (accept("Q")) return fmt::format("\\Q{}\\E", takeUntil("\\E"));
    if (accept("p{")) return property(false, inClass);
    if (accept("P{")) return property(true, inClass);
    return fmt::format("\\{}", take(rest_.starts_with('c') ? 2 : 1));
  }

  /// After `\u`. Java writes a character beyond U+FFFF as two halves.
  unsigned codePoint() {
    const unsigned first = fourHexDigits();
    if ((first & 0xFC00) != 0xD800 || !accept("\\u")) return first;
    const unsigned second = fourHexDigits();
    return (second & 0xFC00) == 0xDC00 ? 0x10000 + ((first & 0x3FF) << 10 | (second & 0x3FF)) : first;
  }

  unsigned fourHexDigits() {
    const std::string_view digits = take(4);
    unsigned value = 0;
    if (std::from_chars(digits.data(), digits.data() + digits.size(), value, 16).ptr - digits.data() != 4) {
      throw std::invalid_argument("\\u needs four hexadecimal digits");
    }
    return value;
  }

  std::string property(bool negated, bool inClass) {
    if (rest_.find('}') == std::string_view::npos) throw std::invalid_argument("a property has no closing }");
    std::string_view name = takeUntil("}");
    for (const auto& [java, posix] : kPosixClasses) {
      if (name != java) continue;
      const std::string member = fmt::format("[:{}{}:]", negated ? "^" : "", posix);
      return inClass ? member : fmt::format("[{}]", member);
    }
    if (name.starts_with("Is")) name.remove_prefix(2);
    return fmt::format("\\{}{{{}}}", negated ? 'P' : 'p', name);
  }

  /// After `(?`. PCRE2 always folds case as Java does with `u`, and its own `U` means something else.
  std::string flags() {
    std::string letters(take(rest_.find_first_not_of("idmsuxU-")));
    if (letters.find('U') != std::string::npos) throw std::invalid_argument("the flag U is not supported");
    std::erase(letters, 'u');
    return letters;
  }

  /// After the `[`. PCRE2 has no operations on classes, so an intersection becomes lookaheads.
  std::string characterClass(int depth) {
    if (depth > kDeepestClass) throw std::invalid_argument("character classes nest too deeply");
    const bool negated = accept("^");
    std::string lookaheads;
    std::string operand = classUnion(depth, accept("]") ? "\\]" : "");
    while (accept("&&")) {
      std::string next = classUnion(depth, "");
      if (!operand.empty() && !next.empty()) lookaheads += fmt::format("(?={})", operand);
      if (!next.empty()) operand = std::move(next);
    }
    if (!accept("]") || operand.empty()) throw std::invalid_argument("a character class is empty or has no closing ]");
    if (!lookaheads.empty()) operand = fmt::format("(?:{}{})", lookaheads, operand);
    if (!negated) return operand;
    return operand.starts_with('[') && !operand.starts_with("[^") ? "[^" + operand.substr(1)
                                                                  : fmt::format("(?:(?!{})[\\s\\S])", operand);
  }

  /// The members up to `&&` or `]`, as one atom. Empty if there are none.
  std::string classUnion(int depth, std::string members) {
    std::vector<std::string> choices;
    while (!rest_.empty() && !rest_.starts_with(']') && !rest_.starts_with("&&")) {
      if (accept("[")) {
        choices.push_back(characterClass(depth + 1));
      } else if (accept("\\")) {
        members += escape(true);
      } else {
        // PCRE2 gives these a meaning at the start of a class.
        if (std::string_view("^:.=").find(rest_[0]) != std::string_view::npos) members += '\\';
        members += take(1);
      }
    }
    if (!members.empty()) choices.push_back(fmt::format("[{}]", members));
    if (choices.size() > 1) return fmt::format("(?>{})", fmt::join(choices, "|"));
    return choices.empty() ? "" : choices[0];
  }

  bool accept(std::string_view expected) {
    if (!rest_.starts_with(expected)) return false;
    rest_.remove_prefix(expected.size());
    return true;
  }

  std::string_view take(std::size_t count) {
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  std::string_view takeUntil(std::string_view end) {
    const std::string_view taken = take(rest_.find(end));
    accept(end);
    return taken;
  }

  std::string_view rest_;
};

}  // namespace

std::string translateJavaPattern(std::string_view pattern) { return Translator(pattern).pattern(); }

}  // namespace retex::builtins
