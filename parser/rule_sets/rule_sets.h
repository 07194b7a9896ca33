#pragma once

#include <memory>
#include <string_view>

#include "rete/program/place.h"

namespace retex::parser {

/// The built-in rules that an `@include` of `name` means, in any letter case, or null if it means a file. The source
/// has a name such as `<RDFS>`. Throws `Error`, at `place`, for a set of Jena's that Retex lacks.
std::shared_ptr<const rete::Source> findRuleSet(std::string_view name, const rete::Place& place);

}  // namespace retex::parser
