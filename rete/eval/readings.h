#pragma once

#include <vector>

#include "rete/store/store.h"
#include "rete/terms/terms.h"

// The values of the steps that read something other than a pattern.
namespace retex::rete {

/// A compound of the items of the RDF list at `head`. The list ends at a cell that has no item or no rest, or that was
/// met before. Of several items or rests the least counts. Appends each cell that was looked at to `cells`.
Term readList(Terms& terms, const Store& store, Term head, std::vector<Term>& cells);

/// An `xsd:dateTime` in UTC.
Term readClock(Terms& terms);

}  // namespace retex::rete
