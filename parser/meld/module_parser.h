#pragma once

#include <string>

#include "parser/meld/syntax.h"
#include "rete/terms/terms.h"
#include "retex/batch.h"

namespace retex::parser::meld {

/// Reads a file and all that it includes. `sent` and `bundle` are as `Includes` takes them. Throws `Error` at the first
/// fault of syntax.
Module parseModule(rete::Terms& terms, const std::string& path, const Files* sent, Files* bundle);

}  // namespace retex::parser::meld
