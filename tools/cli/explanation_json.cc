#include <fmt/format.h>

#include <array>
#include <iterator>
#include <string>
#include <string_view>

#include "tools/cli/explanation_formats.h"
#include "tools/common/json.h"

namespace retex::tools {
namespace {

constexpr std::array kKindNames{"pushed",    "derived",     "concluded", "inserted", "excused",   "test",
                                "aggregate", "change",      "call",      "missing",  "fails",     "waiting",
                                "paused",    "rolled_back", "taken",     "push",     "withdrawal"};
static_assert(kKindNames.size() == static_cast<std::size_t>(Explanation::Node::Kind::Withdrawal) + 1);

void appendJson(std::string& out, std::size_t id, const Explanation::Node& node) {
  const auto end = std::back_inserter(out);
  const auto appendUnlessEmpty = [&](std::string_view name, const std::string& text) {
    if (!text.empty()) fmt::format_to(end, R"(, "{}": {})", name, jsonString(text));
  };
  fmt::format_to(end, R"({{"id": {}, "kind": "{}", "text": {})", id, kKindNames.at(static_cast<std::size_t>(node.kind)),
                 jsonString(node.text));
  appendUnlessEmpty("note", node.note);
  appendUnlessEmpty("rule", node.rule);
  appendUnlessEmpty("file", node.file);
  if (node.line > 0) fmt::format_to(end, R"(, "line": {})", node.line);
  std::vector<std::string> bindings;
  bindings.reserve(node.bindings.size());
  for (const auto& [variable, value] : node.bindings)
    bindings.push_back(jsonString(variable) + ": " + jsonString(value));
  if (!bindings.empty()) fmt::format_to(end, R"(, "bindings": {{{}}})", fmt::join(bindings, ", "));
  if (node.commit) fmt::format_to(end, R"(, "commit": {})", *node.commit);
  fmt::format_to(end, R"(, "children": [{}]}})", fmt::join(node.children, ", "));
}

}  // namespace

void printJson(Console& console, const Explanation& explanation) {
  console.print(fmt::format(R"({{"holds": {}, "nodes": [)", explanation.holds));
  for (std::size_t id = 0; id < explanation.nodes.size(); ++id) {
    console.line() += "  ";
    appendJson(console.line(), id, explanation.nodes[id]);
    console.print(id + 1 < explanation.nodes.size() ? "," : "");
  }
  if (!explanation.sentences.empty()) console.print(R"(], "sentences": [)");
  for (const std::string& sentence : explanation.sentences) {
    console.print(fmt::format("  {}{}", jsonString(sentence), &sentence == &explanation.sentences.back() ? "" : ","));
  }
  console.print("]}");
}

}  // namespace retex::tools
