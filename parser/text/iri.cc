#include "parser/text/iri.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <filesystem>

#include "parser/text/characters.h"

namespace retex::parser {

std::string fileIri(const std::string& path) {
  constexpr std::string_view kUnescaped = "/-._~!$&'()*+,;=:@";
  std::string iri = "file://";
  for (const char c : std::filesystem::absolute(path).lexically_normal().string()) {
    if (isLetterOrDigit(c) || kUnescaped.find(c) != std::string_view::npos) {
      iri += c;
    } else {
      iri += fmt::format("%{:02X}", static_cast<unsigned char>(c));
    }
  }
  return iri;
}

std::optional<std::string> pathOfFileIri(std::string_view iri) {
  const rete::IriParts parts = rete::splitIri(iri);
  if (!parts.authority.empty() && parts.authority != "//" && parts.authority != "//localhost") return std::nullopt;
  std::string path;
  for (std::string_view rest = parts.path; !rest.empty();) {
    unsigned char byte = 0;
    const bool escaped = rest[0] == '%' && rest.size() >= 3 &&
                         std::from_chars(rest.data() + 1, rest.data() + 3, byte, 16).ptr == rest.data() + 3 &&
                         byte != 0;
    path += escaped ? static_cast<char>(byte) : rest[0];
    rest.remove_prefix(escaped ? 3 : 1);
  }
  return path;
}

}  // namespace retex::parser
