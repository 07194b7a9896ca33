#include "tools/cli/commands.h"

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "parser/files.h"
#include "retex/engine.h"
#include "tools/cli/explanation_formats.h"
#include "tools/cli/flags.h"
#include "tools/cli/only.h"
#include "tools/cli/query.h"
#include "tools/common/command_line.h"
#include "tools/common/patch_printer.h"
#include "tools/common/results.h"
#include "tools/common/run_flags.h"
#include "tools/common/runner.h"
#include "tools/common/signals.h"

namespace retex::tools {
namespace {

constexpr std::size_t kRollbacksForWhy = 1'000'000;

/// Whether a goal or a fact is missing before the files. Every pattern has a bracket, and file names seldom do.
bool lacksQuestion(std::span<const std::string> operands) {
  return operands.empty() || (operands.front().find('(') == std::string::npos && parser::isRuleFile(operands.front()));
}

void rejectFlagsBesideWatch() {
  if (flagWasGiven("output") && FLAGS_output != "deltas") {
    throw UsageError("--watch prints deltas, so it does not go with --output=" + FLAGS_output +
                     "; 'retex query' prints the answers at the end");
  }
  if (flagWasGiven("only")) throw UsageError("--watch does not go with --only: its goal selects what is printed");
}

void noteUnlisted(Console& console, const Outline& outline, const Selection& selection) {
  for (const Outline::Declaration& relation : outline.declarations) {
    if (relation.listable || (!selection.only.empty() && std::ranges::count(selection.only, relation.name) == 0))
      continue;
    console.report("note: '" + relation.name +
                   "' is left out, since its rules need arguments; ask for it with 'retex query'");
  }
}

void answerQuestions(Engine& engine, const Outline& outline, Console& console) {
  for (const std::string& question : outline.questions) {
    if (!printAnswers(engine, question, console)) console.report("note: nothing is known for " + question);
  }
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

}  // namespace

ExitStatus runLocally(std::span<const std::string> operands, Console& console) {
  const std::vector<std::string> files = inputFiles(operands);
  if (flagWasGiven("watch")) return watchGoal(files, console);

  const Selection selection = selectionFlags();
  Runner runner(runSettings(), console);
  Engine& engine = runner.engine();
  PatchPrinter patch(console);
  if (printsCommits()) {
    engine.subscribe(selection, [&](const Commit& commit, const Delta& delta) {
      if (!commit.accepted() && commit.number == 0) return;
      FLAGS_output == "patch" ? patch.print(commit, delta) : printCommit(console, commit, delta);
    });
  }
  if (!runner.load(files).accepted()) return runner.finish();

  OnlyCheck onlyCheck(selection.only);
  onlyCheck.noteDeclarations(engine);
  runner.applyChanges([&] { onlyCheck.noteDeclarations(engine); });

  const Outline outline = engine.outline();
  if (!outline.questions.empty() && !flagWasGiven("output") && !flagWasGiven("only")) {
    answerQuestions(engine, outline, console);
    return runner.finish();
  }
  if (FLAGS_output == "count") {
    console.print(std::to_string(engine.count(selection)));
  } else if (!printsCommits()) {
    engine.forEachFact(selection, [&console](const RowView& row) { printRow(console, row); });
  }
  console.report(onlyCheck.warnings());
  console.report(engine.contradictions());
  noteUnlisted(console, outline, selection);
  return runner.finish();
}

ExitStatus checkLocally(std::span<const std::string> operands, Console& console) {
  const WaitingForInput waiting;
  const Outline outline = compile(inputFiles(operands), runSettings().engine);
  for (const Diagnostic& warning : outline.warnings) {
    // The one without a place lists the inputs, which every sound program has.
    console.report(warning.file.empty() ? "note: " + warning.message : warning.toString());
  }
  printKeys(console, outline);
  printOnDemand(console, outline);
  return ExitStatus::Success;
}

ExitStatus queryLocally(std::span<const std::string> operands, Console& console) {
  if (lacksQuestion(operands)) {
    throw UsageError("no goal; it comes first, as in: retex query 'sold(?id)' shop.rules");
  }
  const std::vector<std::string> files = inputFiles(operands.subspan(1));
  checkCommitFlags();
  Runner runner(runSettings(), console);
  if (runner.load(files).accepted()) printAnswersInTime(runner, operands.front(), console);
  return runner.finish();
}

ExitStatus whyLocally(std::span<const std::string> operands, Console& console) {
  if (lacksQuestion(operands)) throw UsageError("no fact; it comes first, as in: retex why 'sold(1)' shop.rules");
  const std::vector<std::string> files = inputFiles(operands.subspan(1));
  RunSettings settings = runSettings();
  settings.engine.rememberedRollbacks = kRollbacksForWhy;
  Runner runner(settings, console);
  if (!runner.load(files).accepted()) return runner.finish();
  runner.applyChanges();
  printExplanation(console, runner.engine().why(FactLine{operands.front()}));
  return runner.finish();
}

}  // namespace retex::tools
