#include "tools/cli/results.h"

#include <fmt/format.h>

#include <iterator>
#include <string>
#include <string_view>

namespace retex::tools {
namespace {

std::string_view verbOf(CallEvent::Kind kind) {
  if (kind == CallEvent::Kind::Applied) return "apply ";
  return kind == CallEvent::Kind::Refused ? "refused " : "undo ";
}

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

void printCommit(Console& console, const Commit& commit, const Delta& delta) {
  fmt::format_to(std::back_inserter(console.line()), "commit {}{}", commit.number, commit.accepted() ? "" : " refused");
  console.endLine();
  for (const CallEvent& event : commit.calls) {
    console.line() += verbOf(event.kind);
    console.print(event.call.toString());
  }
  delta.forEach([&console](bool added, const RowView& row) {
    console.line() += added ? "+ " : "- ";
    printRow(console, row);
  });
}

void printRuleNotes(Console& console, const Outline& outline) {
  for (const Outline::Rule& rule : outline.rules) {
    const std::string note = noteOn(rule);
    if (!note.empty()) console.print(fmt::format("{}:{}: {}", rule.file, rule.line, note));
  }
}

}  // namespace retex::tools
