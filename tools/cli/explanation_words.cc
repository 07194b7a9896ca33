#include "tools/cli/explanation_words.h"

#include <fmt/format.h>

#include <iterator>

#include "tools/common/results.h"

namespace retex::tools {
namespace {

using NodeKind = Explanation::Node::Kind;

std::string statementOf(const Explanation::Node& node) {
  const std::string& text = node.text;
  const std::string rule = ruleAndPlace(node.rule, node.file, node.line);
  const std::string when = node.commit ? fmt::format(" in commit {}", *node.commit) : "";
  switch (node.kind) {
    case NodeKind::Pushed:
    case NodeKind::Push:
      return fmt::format("{} was pushed{}", text, when);
    case NodeKind::Derived:
      return fmt::format("{} holds by rule {}", text, rule);
    case NodeKind::Concluded:
      return fmt::format("{} holds by an instance of {}", text, rule);
    case NodeKind::Inserted:
      return fmt::format("{} was inserted by an instance of {}", text, rule);
    case NodeKind::Excused:
      return fmt::format("{} held when it was matched", text);
    case NodeKind::Test:
    case NodeKind::Aggregate:
      return fmt::format("{} is true", text);
    case NodeKind::Change:
      return fmt::format("{} was done", text);
    case NodeKind::Call:
      return fmt::format("{} was called, and passed", text);
    case NodeKind::Missing:
      return fmt::format("{} does not hold", text);
    case NodeKind::Fails:
      return fmt::format("rule {} fails at {}", rule, text);
    case NodeKind::Waiting:
      return fmt::format("an instance of {} waits at {}", rule, text);
    case NodeKind::Paused:
      return fmt::format("an instance of {} is paused until {} is answered", rule, text);
    case NodeKind::RolledBack:
      return fmt::format("an instance of {} was rolled back{} at {}", rule, when, text);
    case NodeKind::Taken:
      return fmt::format("an instance of {} has taken it with {}", rule, text);
    case NodeKind::Withdrawal:
      break;
  }
  return fmt::format("{} was withdrawn{}", text, when);
}

/// The note of an obstacle is its cause, not an aside. Its bindings are shown, since no steps below it have the values.
bool isObstacle(NodeKind kind) { return kind >= NodeKind::Missing && kind <= NodeKind::Taken; }

}  // namespace

std::string inWords(const Explanation::Node& node) {
  std::string line = statementOf(node);
  if (!isObstacle(node.kind)) return node.note.empty() ? line : fmt::format("{} ({})", line, node.note);
  if (!node.note.empty()) line += ": " + node.note;
  if (node.bindings.empty()) return line;
  std::string_view separator = "  {";
  for (const auto& [variable, value] : node.bindings) {
    fmt::format_to(std::back_inserter(line), "{}{} = {}", separator, variable, value);
    separator = ", ";
  }
  return line + '}';
}

}  // namespace retex::tools
