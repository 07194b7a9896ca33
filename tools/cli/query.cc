#include "tools/cli/query.h"

#include <fmt/core.h>

#include <algorithm>
#include <boost/unordered/unordered_flat_map.hpp>
#include <charconv>
#include <optional>
#include <vector>

#include "tools/cli/flags.h"
#include "tools/common/answer_formats.h"
#include "tools/common/results.h"

namespace retex::tools {
namespace {

/// Answers that are kept while the engine goes on.
struct Snapshot {
  std::vector<std::string> lines;  ///< For text.
  std::vector<Fact> facts;         ///< For another format.
  Columns columns;
};

QueryOptions queryOptions(Console& console) {
  QueryOptions options{.limit = FLAGS_first ? 1U : 0U, .strategy = strategyFlag()};
  if (FLAGS_trace) options.trace = [&](std::string_view sentence) { console.report(std::string(sentence)); };
  options.warn = [&](const Diagnostic& warning) { console.report(warning.toString()); };
  return options;
}

std::optional<std::uint64_t> commitNumber(std::string_view flag, const std::string& text) {
  if (text.empty()) return std::nullopt;
  std::uint64_t number = 0;
  const auto [end, fault] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (fault == std::errc() && end == text.data() + text.size()) return number;
  throw UsageError(fmt::format("on files, --{} takes the number of a commit, not '{}'", flag, text));
}

Snapshot snapshotOf(Engine& engine, const std::string& goal, Console& console) {
  const bool isText = !answerFormatFlag();
  Snapshot snapshot;
  QueryOptions options = queryOptions(console);
  if (!isText) options.columns = [&](const Columns& columns) { snapshot.columns = columns; };
  engine.query(goal, options, [&](const RowView& row) {
    isText ? row.appendTo(snapshot.lines.emplace_back()) : snapshot.facts.push_back(row.toFact());
  });
  return snapshot;
}

/// Without a number, at the end.
Snapshot snapshotAt(Runner& runner, std::optional<std::uint64_t> number, const std::string& goal, Console& console) {
  Snapshot snapshot;
  const auto take = [&] { snapshot = snapshotOf(runner.engine(), goal, console); };
  if (number) {
    runner.lookAt(*number, take);
  } else {
    runner.applyChanges();
    take();
  }
  return snapshot;
}

void printSnapshot(const Snapshot& snapshot, Console& console) {
  for (const std::string& line : snapshot.lines) console.print(line);
  if (const std::optional<AnswerFormat> format = answerFormatFlag()) {
    AnswerPrinter printer(console, *format, snapshot.columns);
    for (const Fact& answer : snapshot.facts) printer.print(answer);
    printer.finish();
  }
}

/// The copies of lines that `other` lacks.
void printSurplus(const Snapshot& snapshot, const Snapshot& other, bool added, Console& console) {
  boost::unordered_flat_map<std::string_view, std::int64_t> copies;
  for (const std::string& line : other.lines) ++copies[line];
  for (const std::string& line : snapshot.lines) {
    if (--copies[line] < 0) printChange(console, added, line);
  }
}

}  // namespace

bool printAnswers(Engine& engine, const std::string& goal, Console& console) {
  std::optional<AnswerPrinter> printer;
  QueryOptions options = queryOptions(console);
  if (const std::optional<AnswerFormat> format = answerFormatFlag()) {
    options.columns = [&, chosen = *format](const Columns& columns) { printer.emplace(console, chosen, columns); };
  }
  bool any = false;
  engine.query(goal, options, [&](const RowView& row) {
    any = true;
    printer ? printer->print(row.toFact()) : printRow(console, row);
    if (options.strategy) console.flush();
  });
  if (printer) printer->finish();
  return any;
}

void checkCommitFlags() {
  commitNumber("at", FLAGS_at);
  commitNumber("since", FLAGS_since);
}

void printAnswersInTime(Runner& runner, const std::string& goal, Console& console) {
  const std::optional<std::uint64_t> at = commitNumber("at", FLAGS_at);
  const std::optional<std::uint64_t> since = commitNumber("since", FLAGS_since);
  if (!at && !since) {
    runner.applyChanges();
    printAnswers(runner.engine(), goal, console);
    return;
  }
  if (!since) return printSnapshot(snapshotAt(runner, at, goal, console), console);

  const bool backwards = at && at <= since;
  const Snapshot earlier = snapshotAt(runner, backwards ? at : since, goal, console);
  if (at == since) return;
  const Snapshot later = snapshotAt(runner, backwards ? since : at, goal, console);
  const Snapshot& from = backwards ? later : earlier;
  const Snapshot& to = backwards ? earlier : later;
  printSurplus(from, to, false, console);
  printSurplus(to, from, true, console);
}

}  // namespace retex::tools
