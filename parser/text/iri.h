#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace retex::parser {

/// `http` of `http://example.org/`. Empty for a relative reference.
std::string_view schemeOf(std::string_view iri);
/// As RFC 3986 resolves a relative reference, dot segments removed. An absolute one stays as it is.
std::string resolveIri(std::string_view base, std::string_view reference);

/// The absolute `file:` IRI of a path.
std::string fileIri(const std::string& path);
/// The path that a `file:` IRI names. None if it is on another host.
std::optional<std::string> pathOfFileIri(std::string_view iri);

}  // namespace retex::parser
