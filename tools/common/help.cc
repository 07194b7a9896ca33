#include "tools/common/help.h"

#include <fmt/format.h>
#include <gflags/gflags.h>

#include <algorithm>
#include <sstream>
#include <string_view>
#include <vector>

#include "tools/common/command_line.h"

namespace retex::tools {
namespace {

constexpr std::size_t kDescriptionColumn = 22;

/// A term with its description beside it, or below it if the term is long. The description has its own line breaks.
std::string entry(const std::string& term, std::string_view description) {
  std::string text;
  std::string left = "  " + term;
  if (left.size() + 2 > kDescriptionColumn) {
    text = left + '\n';
    left.clear();
  }
  std::istringstream lines{std::string(description)};
  for (std::string line; std::getline(lines, line); left.clear()) {
    text += fmt::format("{:{}}{}\n", left, kDescriptionColumn, line);
  }
  return text;
}

std::string flagEntry(const Flag& flag) {
  const std::string name(flag.name);
  const std::string value = fmt::format("{}{}", flag.value, fmt::join(flag.choices, "|"));
  return entry("--" + name + (value.empty() ? "" : "=" + value),
               gflags::GetCommandLineFlagInfoOrDie(flag.gflagsName().c_str()).description);
}

std::string headingFor(const Program& program, const Flag& flag) {
  const std::string owners = commandsWithFlag(program, flag.name);
  return owners.empty() ? "Flags:" : fmt::format("Flags of {}:", owners);
}

/// Each flag once, under the commands that take it.
std::string flagSections(const Program& program) {
  std::string text;
  std::string lastHeading;
  std::vector<std::string_view> listed;
  for (const Command& command : program.commands) {
    for (const Flag& flag : command.flags) {
      if (std::ranges::count(listed, flag.name) > 0) continue;
      listed.push_back(flag.name);
      const std::string heading = headingFor(program, flag);
      if (heading != lastHeading) text += fmt::format("\n{}\n", heading);
      lastHeading = heading;
      text += flagEntry(flag);
    }
  }
  return text;
}

}  // namespace

std::string helpText(Program program, std::string_view name) {
  const auto asked = std::ranges::find(program.commands, name, &Command::name);
  if (!name.empty() && asked != program.commands.end()) {
    const Command only = *asked;
    program.commands = {only};
    program.notes = "Without a command, --help shows all commands, the kinds of files, and examples.";
  }
  std::string text = fmt::format("{}\n\nUsage:\n", program.summary);
  for (const Command& command : program.commands) {
    const std::string_view gap = command.name.empty() ? "" : " ";
    text += entry(fmt::format("{}{}{} {}", program.name, gap, command.name, command.operands), command.summary);
  }
  text += fmt::format("  {} --help | --version\n", program.name);
  return fmt::format("{}{}\n{}", text, flagSections(program), program.notes);
}

}  // namespace retex::tools
