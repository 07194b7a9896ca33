#include "retex/error.h"

#include <fmt/format.h>

#include <algorithm>
#include <string_view>
#include <utility>

#include "rete/base/utf8.h"

namespace retex {
namespace {

/// A longer line is cut around the caret.
constexpr std::size_t kShownCharacters = 160;
/// A longer message loses its middle, since the cause often stands after a quoted name.
constexpr std::size_t kShownMessageBytes = 1000;

/// The length of the well-formed UTF-8 character that starts `text`, or 0.
std::size_t characterLength(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return 1;
  if (lead < 0xC2 || lead > 0xF4) return 0;
  const std::size_t length = 2 + (lead >= 0xE0 ? 1 : 0) + (lead >= 0xF0 ? 1 : 0);
  if (text.size() < length) return 0;
  return std::ranges::none_of(text.substr(1, length - 1), rete::startsCharacter) ? length : 0;
}

struct Shown {
  std::string text;
  std::size_t width = 1;
};

/// Takes one character off `text`. Controls and stray bytes are escaped, so input cannot drive the terminal.
Shown takeCharacter(std::string_view& text) {
  const std::size_t length = characterLength(text);
  const std::string_view character = text.substr(0, std::max<std::size_t>(length, 1));
  text.remove_prefix(character.size());
  const auto last = static_cast<unsigned char>(character.back());
  const bool control =
      length == 1 ? (last < 0x20 && last != '\t') || last == 0x7F : character[0] == '\xC2' && last < 0xA0;
  if (length == 0 || control) return {fmt::format("\\x{:02X}", last), 4};
  return {std::string(character)};
}

std::string escaped(std::string_view text) {
  std::string out;
  while (!text.empty()) out += takeCharacter(text).text;
  return out;
}

std::string shortened(std::string_view message) {
  if (message.size() <= kShownMessageBytes) return escaped(message);
  const auto characterAt = [message](std::size_t at) {
    for (int back = 0; back < 3 && !rete::startsCharacter(message[at]); ++back) --at;
    return at;
  };
  return escaped(message.substr(0, characterAt(kShownMessageBytes / 2))) + "..." +
         escaped(message.substr(characterAt(message.size() - kShownMessageBytes / 2)));
}

std::string excerpt(std::string_view line, std::size_t column) {
  const std::size_t first = column > kShownCharacters ? column - kShownCharacters / 2 : 1;
  std::string shown = first > 1 ? "..." : "";
  std::string indent(shown.size(), ' ');
  for (std::size_t at = 1; !line.empty() && at < first + kShownCharacters; ++at) {
    const Shown character = takeCharacter(line);
    if (at < first) continue;
    shown += character.text;
    if (at < column) indent.append(character.width, character.text == "\t" ? '\t' : ' ');
  }
  if (!line.empty()) shown += "...";
  return column == 0 ? shown : fmt::format("{}\n{}^", shown, indent);
}

std::vector<Diagnostic>& neverEmpty(std::vector<Diagnostic>& diagnostics) {
  if (diagnostics.empty()) diagnostics.push_back({.message = "unknown error"});
  return diagnostics;
}

std::string printAll(const std::vector<Diagnostic>& diagnostics) {
  std::string out;
  for (const Diagnostic& diagnostic : diagnostics) {
    if (!out.empty()) out += '\n';
    out += diagnostic.toString();
  }
  return out;
}

}  // namespace

std::string Diagnostic::toString() const {
  std::string out;
  if (!file.empty()) {
    out = escaped(file);
    if (line != 0) out += fmt::format(":{}", line);
    if (line != 0 && column != 0) out += fmt::format(":{}", column);
    out += ": ";
  }
  out += severity == Severity::Error ? "error: " : "warning: ";
  out += shortened(message);
  if (!sourceLine.empty()) out += fmt::format("\n{}", excerpt(sourceLine, column));
  for (const std::string& detail : details) out += "\n  " + escaped(detail);
  return out;
}

Error::Error(std::string message) : Error(Diagnostic{.message = std::move(message)}) {}

Error::Error(Diagnostic diagnostic) : Error(std::vector<Diagnostic>{std::move(diagnostic)}) {}

Error::Error(std::vector<Diagnostic> diagnostics)
    : std::runtime_error(printAll(neverEmpty(diagnostics))), diagnostics_(std::move(diagnostics)) {}

}  // namespace retex
