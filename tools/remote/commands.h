#pragma once

#include <span>
#include <string>

#include "tools/common/program.h"

// The commands that call a daemon.
namespace retex::remote {

using tools::Console;
using tools::ExitStatus;
using Operands = std::span<const std::string>;

ExitStatus load(Operands files, Console& console);
ExitStatus unload(Operands names, Console& console);
ExitStatus push(Operands files, Console& console);
ExitStatus settle(Operands heads, Console& console);
ExitStatus query(Operands operands, Console& console);
ExitStatus why(Operands operands, Console& console);
ExitStatus watch(Operands operands, Console& console);
ExitStatus status(Operands operands, Console& console);
ExitStatus backup(Operands operands, Console& console);

}  // namespace retex::remote
