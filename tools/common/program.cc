#include "tools/common/program.h"

#include <fmt/core.h>

#include <algorithm>
#include <csignal>
#include <new>

#include "tools/common/command_line.h"
#include "tools/common/help.h"
#include "tools/common/signals.h"

namespace retex::tools {
namespace {

ExitStatus dispatch(const Program& program, const std::vector<std::string>& words, Console& console) {
  const auto ownEnd = std::ranges::find(words, "--");
  const auto has = [&](std::string_view word) { return std::find(words.begin(), ownEnd, word) != ownEnd; };
  if (has("--help") || has("-help") || has("-h") || (!words.empty() && words.front() == "help")) {
    const auto subject = std::find_if(words.begin(), ownEnd,
                                      [](const std::string& word) { return word != "help" && !word.starts_with('-'); });
    console.print(helpText(program, subject == ownEnd ? "" : *subject));
    return ExitStatus::Success;
  }
  if (has("--version") || has("-version")) {
    console.print(fmt::format("{} {}", program.name, RETEX_VERSION));
    return ExitStatus::Success;
  }
  const Invocation invocation = parseCommandLine(program, words);
  return invocation.command->run(invocation.operands, console);
}

/// Failures of the console itself pass through.
ExitStatus dispatchAndReport(const Program& program, const std::vector<std::string>& words, Console& console) {
  try {
    return dispatch(program, words, console);
  } catch (const UsageError& error) {
    console.report(fmt::format("{0}: {1}\nTry '{0} --help'.", program.name, error.what()));
    return ExitStatus::WrongCall;
  } catch (const Error& error) {
    stopIfInterrupted();  // Ctrl-C makes a query fail.
    console.report(error.diagnostics());
    return ExitStatus::Failure;
  }
}

/// Prints what results are left, if it can, and then the last message, if there is one.
void sayLastWords(Console& console, const Program& program, std::string_view message) {
  console.eraseStatus();
  try {
    console.flush();
  } catch (const std::exception&) {
    // The program is already ending for another reason, which is the one to tell.
  }
  if (!message.empty()) console.report(fmt::format("{}: {}", program.name, message));
}

}  // namespace

int runProgram(const Program& program, int argc, char** argv) {
  catchSignals();
  Console console;
  try {
    const ExitStatus status = dispatchAndReport(program, {argv + std::min(argc, 1), argv + argc}, console);
    console.eraseStatus();
    console.flush();
    stopIfInterrupted();
    return static_cast<int>(status);
  } catch (const Stopped& stopped) {
    sayLastWords(console, program, stopped.signal() == SIGINT ? "interrupted" : "");
    endBySignal(stopped.signal());
  } catch (const std::bad_alloc&) {
    sayLastWords(console, program, "error: out of memory");
  } catch (const std::exception& error) {
    sayLastWords(console, program, fmt::format("error: {}", error.what()));
  }
  return static_cast<int>(ExitStatus::Failure);
}

}  // namespace retex::tools
