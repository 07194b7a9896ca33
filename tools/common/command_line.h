#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "tools/common/program.h"

namespace retex::tools {

struct Invocation {
  const Command* command = nullptr;
  std::vector<std::string> operands;
};

/// Finds the command and sets its flags in gflags, whose own parser would exit with the wrong status and accept its
/// built-in flags. Throws `UsageError`.
Invocation parseCommandLine(const Program& program, std::span<const std::string> words);

/// The commands that take the flag, each between `quotes`, as in `run, query and push`.
std::string commandsWithFlag(const Program& program, std::string_view flag, std::string_view quotes = "");

/// The words after `--`.
const std::vector<std::string>& trailingArguments();

/// Whether the command line had this flag.
bool flagWasGiven(const char* name);

/// The operands as rule and data files. Throws `UsageError` if there is none, or a changes file among them.
std::vector<std::string> inputFiles(std::span<const std::string> operands);

}  // namespace retex::tools
