#pragma once

#include <span>
#include <string>

#include "tools/common/program.h"

// The commands that run an engine in this process.
namespace retex::tools {

ExitStatus runLocally(std::span<const std::string> operands, Console& console);
ExitStatus checkLocally(std::span<const std::string> operands, Console& console);
ExitStatus queryLocally(std::span<const std::string> operands, Console& console);
ExitStatus whyLocally(std::span<const std::string> operands, Console& console);

}  // namespace retex::tools
