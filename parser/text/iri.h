#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "rete/terms/iri.h"

namespace retex::parser {

using rete::resolveIri;
using rete::schemeOf;

/// The absolute `file:` IRI of a path.
std::string fileIri(const std::string& path);
/// The path that a `file:` IRI names. None if it is on another host.
std::optional<std::string> pathOfFileIri(std::string_view iri);

}  // namespace retex::parser
