#pragma once

#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "tools/common/console.h"

namespace retex::tools {

enum class ExitStatus { Success = 0, Failure = 1, WrongCall = 2 };

/// The program was called in a wrong way.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A flag as the user sees it. gflags has its type, validator, value and description, under the same name.
struct Flag {
  std::string_view name;
  std::string_view value;            ///< `N` or `FILE`. Empty for a switch, and beside `choices`.
  std::string_view expected;         ///< Completes "--name takes ...", unless there are `choices`.
  std::vector<std::string> choices;  ///< If any, the only values.
  std::string_view alias;  ///< Its name in gflags, if another program that links this one has a flag of the same name.

  [[nodiscard]] std::string gflagsName() const { return std::string(alias.empty() ? name : alias); }
};

struct Command {
  std::string_view name;  ///< Empty for the only command of a program.
  std::string_view operands;
  std::string_view summary;
  std::vector<Flag> flags;
  ExitStatus (*run)(std::span<const std::string> operands, Console& console) = nullptr;
};

struct Program {
  std::string_view name;
  std::string_view summary;
  std::vector<Command> commands;
  std::string_view notes;  ///< The end of the help.
};

/// All of `main`: reads the command line, runs the command, and turns whatever goes wrong into a message and a status.
int runProgram(const Program& program, int argc, char** argv);

}  // namespace retex::tools
