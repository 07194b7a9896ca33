#include "tools/cli/commands.h"

#include <gflags/gflags.h>

#include <span>
#include <string>
#include <vector>

#include "retex/engine.h"
#include "tools/cli/only.h"
#include "tools/cli/results.h"
#include "tools/common/command_line.h"
#include "tools/common/run_flags.h"
#include "tools/common/runner.h"

DEFINE_string(output, "derived",
              "derived: the facts that hold at the end and were not\n"
              "  pushed (the default)\n"
              "all: every fact that holds at the end\n"
              "deltas: each commit's external calls and net changes\n"
              "count: how many facts 'derived' would print");
DEFINE_string(only, "", "Keep these relations, and triples with these predicates.");
DEFINE_string(watch, "", "Print as 'deltas' does, for the answers of a rule body.");
DEFINE_bool(first, false, "Print one answer at most.");

namespace retex::tools {
namespace {

void rejectFlagsBesideWatch() {
  if (flagWasGiven("output") && FLAGS_output != "deltas") {
    throw UsageError("--watch prints deltas, so it does not go with --output=" + FLAGS_output +
                     "; 'retex query' prints the answers at the end");
  }
  if (flagWasGiven("only")) throw UsageError("--watch does not go with --only: its goal selects what is printed");
}

ExitStatus watchGoal(const std::vector<std::string>& files, Console& console) {
  rejectFlagsBesideWatch();
  Runner runner(runSettings(), console);
  // The goal can only be read once its relations are declared, so the listener misses the calls of commit 0.
  const Commit load = runner.load(files);
  if (!load.accepted()) return runner.finish();
  runner.engine().watch(FLAGS_watch, [&](const Commit& commit, const Delta& delta) {
    printCommit(console, commit.number == load.number ? load : commit, delta);
  });
  runner.applyChanges();
  return runner.finish();
}

ExitStatus run(std::span<const std::string> operands, Console& console) {
  const std::vector<std::string> files = inputFiles(operands);
  if (flagWasGiven("watch")) return watchGoal(files, console);

  const Selection selection{.includePushed = FLAGS_output == "all" || FLAGS_output == "deltas",
                            .only = splitOnlyList(FLAGS_only)};
  Runner runner(runSettings(), console);
  Engine& engine = runner.engine();
  if (FLAGS_output == "deltas") {
    engine.subscribe(selection, [&console](const Commit& commit, const Delta& delta) {
      if (commit.accepted() || commit.number > 0) printCommit(console, commit, delta);
    });
  }
  if (!runner.load(files).accepted()) return runner.finish();

  OnlyCheck onlyCheck(selection.only);
  onlyCheck.noteDeclarations(engine);
  runner.applyChanges([&] { onlyCheck.noteDeclarations(engine); });

  if (FLAGS_output == "count") {
    console.print(std::to_string(engine.count(selection)));
  } else if (FLAGS_output != "deltas") {
    engine.forEachFact(selection, [&console](const RowView& row) { printRow(console, row); });
  }
  console.report(onlyCheck.warnings());
  return runner.finish();
}

ExitStatus check(std::span<const std::string> operands, Console& console) {
  const Outline outline = compile(inputFiles(operands));
  console.report(outline.warnings);
  printRuleNotes(console, outline);
  return ExitStatus::Success;
}

ExitStatus query(std::span<const std::string> operands, Console& console) {
  // Every pattern and call has a bracket, and file names seldom do.
  if (operands.empty() || (operands.front().find('(') == std::string::npos && operands.front().ends_with(".rules"))) {
    throw UsageError("no goal; it comes first, as in: retex query 'sold(?id)' shop.rules");
  }
  const std::vector<std::string> files = inputFiles(operands.subspan(1));
  Runner runner(runSettings(), console);
  if (!runner.load(files).accepted()) return runner.finish();
  runner.applyChanges();

  bool wanted = true;
  runner.engine().query(operands.front(), [&](const RowView& row) {
    if (wanted) printRow(console, row);
    wanted = !FLAGS_first;
  });
  return runner.finish();
}

}  // namespace

Command runCommand() {
  return {.name = "run",
          .operands = "FILE... [FLAG...]",
          .summary = "Load rules and data, apply changes, print what follows.",
          .flags = withRunFlags({
              {.name = "output", .choices = {"derived", "all", "deltas", "count"}},
              {"only", "NAME,...", "names of relations or predicates"},
              {"watch", "GOAL", "a rule body"},
          }),
          .run = run};
}

Command checkCommand() {
  return {.name = "check",
          .operands = "FILE...",
          .summary = "Print errors, warnings and each transaction's key.",
          .run = check};
}

Command queryCommand() {
  return {.name = "query",
          .operands = "GOAL FILE... [FLAG...]",
          .summary = "Run, then print the answers of GOAL, a rule body.",
          .flags = withRunFlags({{"first"}}),
          .run = query};
}

}  // namespace retex::tools
