#include "parser/rdf/xml_entities.h"

#include <algorithm>
#include <charconv>
#include <cstdint>

#include "parser/text/limits.h"
#include "parser/text/scanner.h"

namespace retex::parser {
namespace {

constexpr std::size_t kHugeExpansion = std::size_t{1} << 48;

/// XML does this where an entity is declared, so `&#38;name;` is a reference where it is used.
std::string withCharactersResolved(std::string_view value) {
  constexpr std::uint32_t kLastCharacter = 0x10FFFF;
  std::string text;
  for (Scanner scanner({}, 1, value); !scanner.atEnd();) {
    if (!scanner.accept("&#")) {
      text += scanner.peek();
      scanner.advance();
      continue;
    }
    const int base = scanner.accept('x') ? 16 : 10;
    const std::string_view digits = scanner.takeWhile(isLetterOrDigit);
    std::uint32_t code = 0;
    std::from_chars(digits.data(), digits.data() + digits.size(), code, base);
    appendUtf8(text, std::min(code, kLastCharacter));
    scanner.accept(';');
  }
  return text;
}

}  // namespace

void XmlEntities::declare(std::string_view name, std::string_view value) {
  entities_.emplace(name, Entity{withCharactersResolved(value)});
}

std::size_t XmlEntities::expansionOf(std::string_view text, std::size_t depth) {
  if (depth > kMaxNesting) return kHugeExpansion;
  if (entities_.empty()) return 0;
  std::size_t total = 0;
  for (std::size_t start = text.find('&'); start != std::string_view::npos; start = text.find('&', start + 1)) {
    const auto found = entities_.find(text.substr(start + 1, text.find_first_of(";&", start + 1) - start - 1));
    if (found == entities_.end()) continue;
    Entity& entity = found->second;
    if (!entity.size) {
      entity.size = kHugeExpansion;  // If it refers to itself.
      entity.size = entity.text.size() + expansionOf(entity.text, depth + 1);
    }
    total = std::min(total + *entity.size, kHugeExpansion);
  }
  return total;
}

}  // namespace retex::parser
