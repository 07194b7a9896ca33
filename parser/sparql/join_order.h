#pragma once

#include <vector>

#include "parser/sparql/stages.h"

namespace retex::parser::sparql {

/// Removes and gives the element that is likely to add the fewest solutions to the flow. Of equals, it is the first.
/// It goes by where constants and known variables stand, not by their values or the data.
const Element& takeNarrowest(const rete::Terms& terms, const Flow& flow, std::vector<const Element*>& waiting);

}  // namespace retex::parser::sparql
