#pragma once

#include "rete/program/functor.h"

namespace retex::builtins {

/// Jena's pure builtins. Those that read a rule's shape or change facts are the compiler's.
rete::Functors standardFunctors();

}  // namespace retex::builtins
