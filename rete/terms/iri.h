#pragma once

#include <string>
#include <string_view>

namespace retex::rete {

/// Each part has its punctuation, so that they join to the whole.
struct IriParts {
  std::string_view scheme;
  std::string_view authority;
  std::string_view path;
  std::string_view query;
  std::string_view fragment;
};

IriParts splitIri(std::string_view iri);
/// `http` of `http://example.org/`. Empty for a relative reference.
std::string_view schemeOf(std::string_view iri);
/// As RFC 3986 resolves a relative reference, dot segments removed. An absolute one stays as it is.
std::string resolveIri(std::string_view base, std::string_view reference);

}  // namespace retex::rete
