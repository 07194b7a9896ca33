#include "tools/viz/command.h"

#include <fmt/format.h>
#include <gflags/gflags.h>

#include <algorithm>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "parser/files.h"
#include "rete/program/place.h"
#include "retex/engine.h"
#include "tools/cli/server_address.h"
#include "tools/cli/table.h"
#include "tools/common/command_line.h"
#include "tools/common/program.h"
#include "tools/common/run_flags.h"
#include "tools/common/runner.h"
#include "tools/viz/formats.h"
#include "tools/viz/plain_text.h"

DEFINE_string(format, "text",
              "text: a list of nodes (the default)\n"
              "dot: a graph for Graphviz\n"
              "svg: a picture\n"
              "html: a page to explore, and to step through --changes");
DEFINE_string(rule, "", "Show only the nodes of this rule.");

namespace retex::viz {
namespace {

using tools::Console;
using tools::ExitStatus;
using tools::UsageError;

constexpr std::string_view kNotes = R"(The rules run if there is a data file, --changes or --stats. The network is then
the one that the last commit leaves, and its nodes show how many tokens they have.

Examples:
  retex-viz shop.rules
  retex-viz shop.rules stock.facts --format=svg --rule=sell > sell.svg
  retex-viz shop.rules --changes=day.changes --format=html > day.html
  retex-viz --server=localhost:7000 --format=html > now.html

Exit status: 0, 1 for bad input, a refused commit or a failed call of the
daemon, 2 for a wrong call.)";

Outline (*daemonOutline)() = nullptr;

/// Throws unless the rule that `--rule` names is in one of the networks.
void requireRuleIn(std::span<const Network> networks) {
  if (FLAGS_rule.empty()) return;
  std::vector<std::string> names;
  for (const Network& network : networks) {
    if (!network.shownRules.empty()) return;
    for (const Outline::Rule& rule : network.rules) names.push_back(rule.name);
  }
  throw UsageError(fmt::format("no rule is named '{}'{}", printable(FLAGS_rule), rete::suggestion(FLAGS_rule, names)));
}

void printOutline(Console& console, const Outline& outline) {
  Recording recording(FLAGS_rule);
  recording.addState("", outline);
  requireRuleIn(recording.networks());
  const Network& network = recording.networks().front();
  if (FLAGS_format == "html") {
    printHtml(console, recording);
  } else if (FLAGS_format == "svg") {
    printSvg(console, network);
  } else if (FLAGS_format == "dot") {
    printDot(console, network);
  } else {
    printText(console, network);
  }
}

void printCommits(Console& console, tools::Runner& runner, std::span<const std::string> files) {
  Engine& engine = runner.engine();
  Recording recording(FLAGS_rule);
  engine.trace([&](const Commit& commit, const Trace& trace) {
    recording.addCommit(commit, trace);
    if (recording.full()) engine.trace({});
  });
  if (!runner.load(files).accepted()) return;
  runner.applyChanges();

  const std::uint64_t commits = engine.stats().commits;
  if (const std::size_t kept = recording.frames().size(); kept < commits) {
    recording.setNotice(fmt::format("To stay small, this page has the first {} of {}, and then the end of the run.",
                                    kept, quantity(commits, "commit")));
    recording.addState(fmt::format("After commit {}", commits - 1), engine.countTokens());
  }
  requireRuleIn(recording.networks());
  printHtml(console, recording);
}

ExitStatus drawFiles(const std::vector<std::string>& files, Console& console) {
  const tools::RunSettings settings = tools::runSettings();
  const auto isData = [](const std::string& file) { return parser::fileKind(file) == parser::FileKind::Data; };
  if (settings.changesFile.empty() && !settings.stats && std::ranges::none_of(files, isData)) {
    printOutline(console, compile(files, settings.engine));
    return ExitStatus::Success;
  }
  tools::Runner runner(settings, console);
  // Rules that run on demand have no tokens until somebody wants their facts.
  runner.engine().subscribe({}, [](const Commit&, const Delta&) {});
  if (FLAGS_format == "html" && !settings.changesFile.empty()) {
    printCommits(console, runner, files);
  } else if (runner.load(files).accepted()) {
    runner.applyChanges();
    printOutline(console, runner.engine().countTokens());
  }
  return runner.finish();
}

/// Files make it local, whatever the environment says.
ExitStatus draw(std::span<const std::string> operands, Console& console) {
  if (!tools::flagWasGiven("server") && (!operands.empty() || tools::serverInEnvironment().empty())) {
    tools::rejectFlags(tools::withServerFlags({}), "is for the network of a daemon, which --server names");
    return drawFiles(tools::inputFiles(operands), console);
  }
  if (!operands.empty()) throw UsageError("--server does not go with files");
  tools::rejectFlags(tools::withRunFlags({}), "is for the network of files, not of a daemon");
  printOutline(console, daemonOutline());
  return ExitStatus::Success;
}

}  // namespace

int runViz(Outline (*askDaemon)(), int argc, char** argv) {
  daemonOutline = askDaemon;
  const tools::Command command{
      .operands = "FILE... [FLAG...] | --server=ADDRESS [FLAG...]",
      .summary = "Show the network of the files, or of a running daemon.",
      .flags = tools::withServerFlags(tools::withRunFlags({
          {.name = "format", .choices = {"text", "dot", "svg", "html"}},
          {"rule", "NAME", "the name of a rule"},
      })),
      .run = draw,
  };
  const tools::Program program{.name = "retex-viz",
                               .summary = "Shows the network that rules compile to.",
                               .commands = {command},

                               .notes = kNotes};
  return tools::runProgram(program, argc, argv);
}

}  // namespace retex::viz
