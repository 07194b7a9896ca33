#include "parser/text/iri.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <filesystem>

#include "parser/text/characters.h"

namespace retex::parser {
namespace {

/// Each part has its punctuation, so that they join to the whole.
struct IriParts {
  std::string_view scheme;
  std::string_view authority;
  std::string_view path;
  std::string_view query;
  std::string_view fragment;
};

IriParts split(std::string_view iri) {
  const auto take = [&iri](std::size_t length) {
    const std::string_view part = iri.substr(0, length);
    iri.remove_prefix(part.size());
    return part;
  };
  IriParts parts;
  if (const std::string_view scheme = schemeOf(iri); !scheme.empty()) parts.scheme = take(scheme.size() + 1);
  if (iri.starts_with("//")) parts.authority = take(iri.find_first_of("/?#", 2));
  parts.path = take(iri.find_first_of("?#"));
  parts.query = take(iri.find('#'));
  parts.fragment = iri;
  return parts;
}

std::string withoutDotSegments(std::string_view path) {
  std::string out = path.starts_with('/') ? "/" : "";
  const std::size_t root = out.size();
  for (std::size_t start = root; start < path.size();) {
    const std::size_t end = std::min(path.find('/', start), path.size());
    const std::string_view segment = path.substr(start, end - start);
    if (segment == "..") {
      if (out.size() > root) out.pop_back();
      while (out.size() > root && out.back() != '/') out.pop_back();
    } else if (segment != ".") {
      out += path.substr(start, end - start + 1);
    }
    start = end + 1;
  }
  return out;
}

}  // namespace

std::string_view schemeOf(std::string_view iri) {
  if (iri.empty() || !isLetter(iri[0])) return {};
  const auto inScheme = [](char c) { return isLetterOrDigit(c) || c == '+' || c == '-' || c == '.'; };
  const auto length = static_cast<std::size_t>(std::ranges::find_if_not(iri, inScheme) - iri.begin());
  return iri.substr(length).starts_with(':') ? iri.substr(0, length) : std::string_view();
}

std::string resolveIri(std::string_view base, std::string_view reference) {
  IriParts target = split(reference);
  if (!target.scheme.empty()) return std::string(reference);
  const IriParts from = split(base);
  std::string path(target.path);
  if (target.authority.empty()) {
    target.authority = from.authority;
    if (path.empty()) {
      path = from.path;
      if (target.query.empty()) target.query = from.query;
    } else if (path[0] != '/') {
      const bool atRoot = from.path.empty() && !from.authority.empty();
      path.insert(0, atRoot ? "/" : from.path.substr(0, from.path.rfind('/') + 1));
    }
  }
  return fmt::format("{}{}{}{}{}", from.scheme, target.authority, withoutDotSegments(path), target.query,
                     target.fragment);
}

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
  const IriParts parts = split(iri);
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
