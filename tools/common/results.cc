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

}  // namespace

void printRow(Console& console, const RowView& row) {
  row.appendTo(console.line());
  console.endLine();
}

void printCommitHead(Console& console, const Commit& commit, std::string_view margin) {
  console.line() += margin;
  fmt::format_to(std::back_inserter(console.line()), "commit {}{}", commit.number, commit.accepted() ? "" : " refused");
  console.endLine();
  for (const CallEvent& event : commit.calls) {
    console.line().append(margin).append(verbOf(event.kind));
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

std::string ruleAndPlace(const std::string& name, const std::string& file, std::size_t line) {
  const std::string place = fmt::format("{}:{}", file, line);
  return file.empty() || name == place ? name : fmt::format("{} ({})", name, place);
}

std::string namedValue(std::string_view name, std::string_view value) {
  return fmt::format("{:<20}{}", fmt::format("{}:", name), value);
}

void printOnDemand(Console& console, const Outline& outline) {
  for (const Outline::Declaration& relation : outline.declarations) {
    if (relation.memo == MemoPolicy::Eager) continue;
    console.print(fmt::format("relation {}: on demand, memo {}{}", relation.name,
                              relation.memo == MemoPolicy::Lazy ? "lazy" : "none",
                              relation.listable ? "" : ", needs arguments"));
  }
}

void printKeys(Console& console, const Outline& outline) {
  std::size_t linearRules = 0;
  for (const Outline::Rule& rule : outline.rules) {
    if (rule.kind == Outline::Rule::Kind::Linear)
      console.print(fmt::format("{}:{}: linear rule, priority {}", rule.file, rule.line, ++linearRules));
    if (rule.kind != Outline::Rule::Kind::Transaction) continue;
    console.print(fmt::format("{}:{}: transaction {}, {}", rule.file, rule.line, rule.name, keyOf(rule)));
  }
}

}  // namespace retex::tools
