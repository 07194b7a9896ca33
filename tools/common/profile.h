#pragma once

#include <vector>

#include "retex/trace.h"
#include "tools/common/console.h"

namespace retex::tools {

/// To standard error: a table of the rules' time, tokens and memory, the slowest first.
void reportProfile(Console& console, std::vector<RuleProfile> rules);

}  // namespace retex::tools
