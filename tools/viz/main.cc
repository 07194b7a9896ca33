#include <gflags/gflags.h>

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "retex/engine.h"
#include "tools/common/command_line.h"
#include "tools/common/program.h"
#include "tools/common/run_flags.h"
#include "tools/common/runner.h"
#include "tools/viz/formats.h"

DEFINE_string(format, "text", "A list of nodes (the default), or a graph for Graphviz.");

namespace retex::tools {
namespace {

constexpr std::string_view kNotes = R"(The rules run only with --changes or --stats. The network is then the one that
the last commit leaves.

Examples:
  retex-viz shop.rules
  retex-viz shop.rules --format=dot | dot -Tsvg > network.svg

Exit status: 0, 1 for bad input or a refused commit, 2 for a wrong call.)";

void printNetwork(Console& console, const Outline& outline) {
  if (FLAGS_format == "dot") {
    printDot(console, outline);
  } else {
    printText(console, outline);
  }
}

ExitStatus draw(std::span<const std::string> operands, Console& console) {
  const std::vector<std::string> files = inputFiles(operands);
  const RunSettings settings = runSettings();
  if (settings.changesFile.empty() && !settings.stats) {
    const Outline outline = compile(files, settings.engineOptions());
    console.report(outline.warnings);
    printNetwork(console, outline);
    return ExitStatus::Success;
  }
  Runner runner(settings, console);
  if (runner.load(files).accepted()) {
    runner.applyChanges();
    printNetwork(console, runner.engine().outline());
  }
  return runner.finish();
}

Program vizProgram() {
  const Command command{
      .operands = "FILE... [FLAG...]",
      .summary = "Print each node once, after its parents.",
      .flags = withRunFlags({{.name = "format", .choices = {"text", "dot"}, .futureChoices = {"svg", "html"}}}),
      .run = draw,
  };
  return {.name = "retex-viz",
          .summary = "Shows the network that rules compile to.",
          .commands = {command},
          .notes = kNotes};
}

}  // namespace
}  // namespace retex::tools

int main(int argc, char** argv) { return retex::tools::runProgram(retex::tools::vizProgram(), argc, argv); }
