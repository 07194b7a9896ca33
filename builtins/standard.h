#pragma once

#include "rete/program/functor.h"
#include "retex/demand.h"

namespace retex::builtins {

/// Jena's pure builtins. Those that read a rule's shape or change facts are the compiler's.
///
/// `makeSkolem` has its output last here. `NAME for N` solves a call of `NAME` for its argument `N`, from 0: its
/// inputs are the other arguments, in order.
rete::Functors standardFunctors(unsigned maxTermDepth = kUsualTermDepth);

}  // namespace retex::builtins
