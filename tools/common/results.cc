#include "tools/common/results.h"

#include <fmt/format.h>

#include <iterator>
#include <string>
#include <string_view>

namespace retex::tools {
namespace {

std::string_view verbOf(CallEvent::Kind kind) {
  switch (kind) {
    case CallEvent::Kind::Refused:
      return "refused ";
    case CallEvent::Kind::Undone:
      return "undo ";
    case CallEvent::Kind::Started:
      return "start ";
    case CallEvent::Kind::NeedsOutputs:
      return "needs ";
    case CallEvent::Kind::Applied:
      break;
  }
  return "apply ";
}

std::string_view signOf(bool added) { return added ? "+ " : "- "; }

std::string keyOf(const Outline::Rule& rule) {
  return rule.key.empty() ? "key: none" : fmt::format("key: {}", fmt::join(rule.key, ", "));
}

/// Empty for a plain rule.
std::string noteOn(const Outline::Rule& rule) {
  constexpr std::string_view kCaution = "so its results can depend on the order of commits";
  switch (rule.kind) {
    case Outline::Rule::Kind::Transaction:
      return fmt::format("transaction {}, {}", rule.name, keyOf(rule));
    case Outline::Rule::Kind::Default:
      return fmt::format("rule {} negates or counts what it may conclude, {}", rule.name, kCaution);
    case Outline::Rule::Kind::Removing:
      return fmt::format("rule {} removes facts for good, {}", rule.name, kCaution);
    case Outline::Rule::Kind::Linear:
      return fmt::format("linear rule {}", rule.name);
    case Outline::Rule::Kind::Plain:
      break;
  }
  return {};
}

}  // namespace

void printRow(Console& console, const RowView& row) {
  row.appendTo(console.line());
  console.endLine();
}

void printCommitHead(Console& console, const Commit& commit) {
  fmt::format_to(std::back_inserter(console.line()), "commit {}{}", commit.number, commit.accepted() ? "" : " refused");
  console.endLine();
  for (const CallEvent& event : commit.calls) {
    console.line() += verbOf(event.kind);
    console.print(event.call.toString());
  }
}

void printChange(Console& console, bool added, std::string_view fact) {
  console.line() += signOf(added);
  console.print(fact);
}

void printCommit(Console& console, const Commit& commit, const Delta& delta) {
  printCommitHead(console, commit);
  delta.forEach([&console](bool added, const RowView& row) {
    console.line() += signOf(added);
    printRow(console, row);
  });
}

void reportCommit(Console& console, const Commit& commit) {
  for (const std::string& line : commit.printed) console.report(line);
  console.report(commit.warnings);
  console.report(commit.errors);
  if (!commit.accepted() && commit.number > 0)
    console.report(fmt::format("note: commit {} was refused", commit.number));
}

std::string namedValue(std::string_view name, std::string_view value) {
  return fmt::format("{:<20}{}", fmt::format("{}:", name), value);
}

void printRuleNotes(Console& console, const Outline& outline) {
  for (const Outline::Rule& rule : outline.rules) {
    const std::string note = noteOn(rule);
    if (!note.empty()) console.print(fmt::format("{}:{}: {}", rule.file, rule.line, note));
  }
}

}  // namespace retex::tools
