#pragma once

#include <string>
#include <string_view>

#include "tools/common/program.h"

namespace retex::tools {

/// What `--help` prints, without a final newline. With the `name` of a command, it is the help of that one alone.
std::string helpText(Program program, std::string_view name);

}  // namespace retex::tools
