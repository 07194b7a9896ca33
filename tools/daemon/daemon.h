#pragma once

#include <span>
#include <string>

#include "tools/common/program.h"

namespace retex::daemon {

/// The daemon's life, from its flags and files to the signal that stops it. Throws if it cannot start.
tools::ExitStatus run(std::span<const std::string> files, tools::Console& console);

}  // namespace retex::daemon
