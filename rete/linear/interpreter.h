#pragma once

#include "rete/linear/code.h"

namespace retex::rete::linear {

/// Gives each instruction the handler for its shape, and the addresses that it needs. The tables may not change later.
void link(Code& code);

}  // namespace retex::rete::linear
