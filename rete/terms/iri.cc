#include "rete/terms/iri.h"

#include <fmt/core.h>

#include <algorithm>

namespace retex::rete {
namespace {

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
  const auto isLetter = [](char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); };
  if (iri.empty() || !isLetter(iri[0])) return {};
  const auto inScheme = [&](char c) {
    return isLetter(c) || (c >= '0' && c <= '9') || c == '+' || c == '-' || c == '.';
  };
  const auto length = static_cast<std::size_t>(std::ranges::find_if_not(iri, inScheme) - iri.begin());
  return iri.substr(length).starts_with(':') ? iri.substr(0, length) : std::string_view();
}

IriParts splitIri(std::string_view iri) {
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

std::string resolveIri(std::string_view base, std::string_view reference) {
  IriParts target = splitIri(reference);
  if (!target.scheme.empty()) return std::string(reference);
  const IriParts from = splitIri(base);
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

}  // namespace retex::rete
