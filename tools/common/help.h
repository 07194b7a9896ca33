#pragma once

#include <string>

#include "tools/common/program.h"

namespace retex::tools {

/// What `--help` prints, without a final newline.
std::string helpText(const Program& program);

}  // namespace retex::tools
