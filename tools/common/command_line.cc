#include "tools/common/command_line.h"

#include <fmt/format.h>
#include <gflags/gflags.h>

#include <algorithm>
#include <optional>
#include <string_view>
#include <utility>

#include "parser/facts/changes.h"
#include "parser/text/byte_reader.h"
#include "rete/program/place.h"

namespace retex::tools {
namespace {

struct GivenFlag {
  std::string name;
  std::optional<std::string> value;
};

/// Global, as the flags are.
std::vector<std::string>& givenArguments() {
  static std::vector<std::string> arguments;
  return arguments;
}

bool contains(const std::vector<std::string>& names, std::string_view name) {
  return std::ranges::find(names, name) != names.end();
}

const Flag* findFlag(const Command& command, std::string_view name) {
  const auto found = std::ranges::find(command.flags, name, &Flag::name);
  return found == command.flags.end() ? nullptr : &*found;
}

bool isSwitch(const Flag& flag) { return flag.value.empty() && flag.choices.empty(); }

/// Throws unless some command has the flag.
const Flag& knownFlag(const Program& program, const std::string& name) {
  std::vector<std::string> known = {"--help", "--version"};
  for (const Command& command : program.commands) {
    if (const Flag* flag = findFlag(command, name)) return *flag;
    for (const Flag& flag : command.flags) known.push_back(fmt::format("--{}", flag.name));
  }
  throw UsageError(fmt::format("unknown flag '--{}'{}", name, rete::suggestion("--" + name, known)));
}

/// Reads `--name`, `--name=value` or `--name value` from the front of `words`. One dash and `_` do too, as in gflags.
GivenFlag takeFlag(const Program& program, std::span<const std::string>& words) {
  const std::string word = words.front().substr(words.front().starts_with("--") ? 2 : 1);
  words = words.subspan(1);
  const std::size_t equals = word.find('=');
  GivenFlag given{word.substr(0, equals), std::nullopt};
  std::ranges::replace(given.name, '_', '-');
  const Flag& flag = knownFlag(program, given.name);
  if (equals != std::string::npos) {
    given.value = word.substr(equals + 1);
  } else if (isSwitch(flag)) {
    given.value = "true";
  } else if (!words.empty() && !words.front().starts_with("--")) {
    given.value = words.front();
    words = words.subspan(1);
  }
  return given;
}

/// Removes the command's name from the front of `operands`.
const Command& takeCommand(const Program& program, std::vector<std::string>& operands) {
  if (program.commands.front().name.empty()) return program.commands.front();
  std::vector<std::string> known;
  known.reserve(program.commands.size());
  for (const Command& command : program.commands) known.emplace_back(command.name);
  const std::string choices = fmt::format("; the commands are {}", fmt::join(known, ", "));
  if (operands.empty()) throw UsageError("no command" + choices);

  const std::string name = operands.front();
  operands.erase(operands.begin());
  const auto found = std::ranges::find(program.commands, name, &Command::name);
  if (found != program.commands.end()) return *found;
  const std::string nearest = rete::suggestion(name, known);
  throw UsageError(fmt::format("unknown command '{}'{}", name, nearest.empty() ? choices : nearest));
}

std::string whatItTakes(const Flag& flag) {
  if (isSwitch(flag)) return "no value";
  if (flag.choices.empty()) return std::string(flag.expected);
  return fmt::format("one of {}", fmt::join(flag.choices, ", "));
}

void setFlag(const Flag& flag, const GivenFlag& given) {
  const char* name = given.name.c_str();
  const std::string value = given.value.value_or("");
  if (flagWasGiven(flag.gflagsName().c_str())) throw UsageError(fmt::format("--{} is given twice", name));
  if (value.empty()) throw UsageError(fmt::format("--{} takes {}", name, whatItTakes(flag)));
  const bool allowed = flag.choices.empty() || contains(flag.choices, value);
  if (!allowed || gflags::SetCommandLineOption(flag.gflagsName().c_str(), value.c_str()).empty()) {
    throw UsageError(fmt::format("--{} takes {}, not '{}'{}", name, whatItTakes(flag), value,
                                 rete::suggestion(value, flag.choices)));
  }
}

}  // namespace

Invocation parseCommandLine(const Program& program, std::span<const std::string> words) {
  Invocation invocation;
  std::vector<GivenFlag> flags;
  while (!words.empty()) {
    const std::string& word = words.front();
    if (word == "--") break;
    if (word.starts_with('-') && !parser::isStandardInput(word)) {
      flags.push_back(takeFlag(program, words));
    } else {
      invocation.operands.push_back(word);
      words = words.subspan(1);
    }
  }
  invocation.command = &takeCommand(program, invocation.operands);
  if (!words.empty()) words = words.subspan(1);
  givenArguments().assign(words.begin(), words.end());
  if (!words.empty() && findFlag(*invocation.command, "const") == nullptr) {
    throw UsageError(fmt::format("'{}' takes no arguments after '--'", invocation.command->name));
  }
  for (const GivenFlag& given : flags) {
    const Flag* flag = findFlag(*invocation.command, given.name);
    if (flag == nullptr) {
      throw UsageError(fmt::format("'{}' does not take --{}; it is a flag of {}", invocation.command->name, given.name,
                                   commandsWithFlag(program, given.name, "'")));
    }
    setFlag(*flag, given);
  }
  const auto readsInput = [](const GivenFlag& given) {
    return given.name == "changes" && parser::isStandardInput(given.value.value_or(""));
  };
  if (std::ranges::count_if(invocation.operands, parser::isStandardInput) + std::ranges::count_if(flags, readsInput) >
      1) {
    throw UsageError("standard input is named twice, and can be read only once");
  }
  return invocation;
}

std::string commandsWithFlag(const Program& program, std::string_view flag, std::string_view quotes) {
  std::vector<std::string> names;
  for (const Command& command : program.commands) {
    if (findFlag(command, flag) != nullptr) names.push_back(fmt::format("{0}{1}{0}", quotes, command.name));
  }
  if (names.size() < 2) return fmt::format("{}", fmt::join(names, ""));
  return fmt::format("{} and {}", fmt::join(names.begin(), names.end() - 1, ", "), names.back());
}

const std::vector<std::string>& trailingArguments() { return givenArguments(); }

bool flagWasGiven(const char* name) { return !gflags::GetCommandLineFlagInfoOrDie(name).is_default; }

std::vector<std::string> inputFiles(std::span<const std::string> operands) {
  if (operands.empty()) throw UsageError("no input file; name at least one rule or data file");
  for (const std::string& file : operands) {
    if (parser::isChangesFile(file)) throw UsageError(fmt::format("a changes file is given as --changes={}", file));
  }
  return {operands.begin(), operands.end()};
}

}  // namespace retex::tools
