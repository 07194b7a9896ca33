#pragma once

#include "rete/terms/terms.h"

// The network sums machine integers, and SPARQL sums decimals of any length. So a value is split into small amounts:
// one that counts its type, and one for each group of its digits. Those are summed apart, and put together again.
namespace retex::builtins::sparql {

/// A tuple of `tuple(part, amount)`.
rete::Term summandsOf(rete::Terms& terms, rete::Term value);
/// From a tuple of `tuple(part, sum)`. No term if a value was no number.
rete::Term totalOf(rete::Terms& terms, rete::Term sums, bool average);

}  // namespace retex::builtins::sparql
