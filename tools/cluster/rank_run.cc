#include "tools/cluster/rank_run.h"

#include "tools/cli/flags.h"
#include "tools/cli/table.h"
#include "tools/cluster/rank_stats.h"
#include "tools/common/command_line.h"
#include "tools/common/results.h"
#include "tools/common/signals.h"

namespace retex::tools {
namespace {

RunSettings settingsOfRank() {
  rejectFlags({{"watch"}, {"profile"}, {"first"}, {"strategy"}, {"trace"}}, "needs one process, not several ranks");
  RunSettings settings = runSettings();
  // mpirun starts a rank for each core unless it is told otherwise.
  settings.engine.threads = std::max(settings.engine.threads, 1U);
  settings.engine.progress = [](std::uint64_t) { return !interrupted(); };
  return settings;
}

}  // namespace

RankRun::RankRun(txn::Rounds& rounds, std::span<const std::string> operands, Console& console)
    : rounds_(rounds),
      console_(console),
      settings_(settingsOfRank()),
      files_(inputFiles(operands)),
      selection_(selectionFlags()),
      onlyCheck_(selection_.only),
      member_(rounds, settings_.engine) {}

ExitStatus RankRun::run() {
  try {
    runCommits();
    if (settings_.stats) stats_ = gatherStats(rounds_, member_, clock_.seconds());
    rounds_.compare(0);  // A rank that has failed since the last round needs another.
    if (!hasAnswer_) printAnswer();
    return anyRefused_ ? ExitStatus::Failure : ExitStatus::Success;
  } catch (...) {
    hasAnswer_ = false;
    const std::vector<Diagnostic> errors = rounds_.agreeOnFailure(txn::currentErrors());
    if (leads()) console_.report(errors);
    return ExitStatus::Failure;
  }
}

void RankRun::runCommits() {
  if (leads() && !settings_.changesFile.empty()) changes_.emplace(settings_.changesFile);
  if (printsCommits()) {
    member_.engine().subscribe(selection_, [this](const Commit& commit, const Delta& delta) {
      if (commit.accepted() || commit.number > 0) printChanges(commit, delta);
    });
  }
  Batch batch;
  for (const std::string& file : files_) batch.load(file);
  if (!commit(batch)) return;
  while (rounds_.broadcast({readBatch(batch) ? 1U : 0U}).word != 0) commit(batch);
  gatherAnswer();
}

bool RankRun::readBatch(Batch& batch) {
  batch.clear();
  if (!changes_) return false;
  console_.flush();  // Whoever writes the changes may wait for the results.
  return changes_->next(batch);
}

bool RankRun::commit(const Batch& batch) {
  const Commit report = member_.commit(batch);
  if (leads()) reportCommit(console_, report);
  onlyCheck_.noteDeclarations(member_.engine().rules().compiled().outline);
  anyRefused_ = anyRefused_ || !report.accepted();
  return report.accepted();
}

void RankRun::printChanges(const Commit& commit, const Delta& delta) {
  // A delta has its removals first, and so must those of all ranks together.
  bool adding = false;
  delta.forEach([&](bool added, const RowView& row) {
    if (added && !std::exchange(adding, true)) funnel_.finish();
    funnel_.add(added ? "+ " : "- ", row);
  });
  if (!adding) funnel_.finish();
  funnel_.finish();
  if (!leads()) return;
  if (FLAGS_output == "deltas") {
    printCommitHead(console_, commit);
    return spool_.drain([this](std::string_view line) { console_.print(line); });
  }
  patch_.begin(commit);
  spool_.drain([this](std::string_view line) { patch_.change(line.starts_with('+'), line.substr(2)); });
  patch_.end(commit);
}

void RankRun::gatherAnswer() {
  if (FLAGS_output == "count") {
    const std::uint64_t count = rounds_.total(member_.engine().inspector().count(selection_));
    spool_.append(std::to_string(count) + '\n');
  } else if (!printsCommits()) {
    member_.engine().inspector().forEachFact(selection_, [this](const RowView& row) { funnel_.add({}, row); });
    funnel_.finish();
  }
  hasAnswer_ = true;
}

void RankRun::printAnswer() {
  if (!leads()) return;
  if (hasAnswer_) {
    spool_.drain([this](std::string_view line) { console_.print(line); });
    console_.report(onlyCheck_.warnings());
  }
  for (const std::string& line : stats_) console_.report(line);
}

}  // namespace retex::tools
