#pragma once

#include "rete/compile/compile.h"
#include "rete/partition/census.h"
#include "rete/partition/layout.h"

namespace retex::rete {

/// Throws `Error` with a diagnostic for each rule that a cluster cannot run.
void checkPartitionable(const Compiled& compiled);

/// The circuit for one rank of a cluster. Together the ranks derive what `compiled.circuit` does alone, if each support
/// goes to the ranks that `layout` then names. All ranks must pass equal arguments, but for `rank`.
Circuit partition(Terms& terms, const Compiled& compiled, const Census& census, Layout& layout, unsigned rank);

}  // namespace retex::rete
