#include "tools/viz/page_data.h"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
#include <span>

#include "tools/common/json.h"
#include "tools/viz/describe.h"

namespace retex::viz {
namespace {

using tools::jsonString;

// Where every head may match every pattern, all of them would be quadratic in the rules.
constexpr std::size_t kMostReadersInPage = 50;

template <typename Item, typename Write>
std::string jsonArray(const std::vector<Item>& items, Write write) {
  std::string out;
  for (const Item& item : items) out.append(out.empty() ? "" : ",").append(write(item));
  return "[" + out + "]";
}

std::string_view jsonName(Trace::Event::Kind kind) {
  using Kind = Trace::Event::Kind;
  switch (kind) {
    case Kind::Gained:
      return "gained";
    case Kind::Lost:
      return "lost";
    case Kind::Passed:
      return "passed";
    case Kind::Failed:
      return "failed";
    case Kind::Applied:
      return "applied";
    case Kind::Undone:
      return "undone";
    case Kind::Held:
      return "held";
    case Kind::RolledBack:
      return "rolledBack";
    case Kind::Settled:
      break;
  }
  return "settled";
}

std::string ruleJson(const Outline::Rule& rule) {
  return fmt::format(R"({{"name":{},"title":{},"text":{}}})", jsonString(rule.name), jsonString(describeRule(rule)),
                     jsonString(rule.text));
}

std::string nodeJson(const Network& network, const Node& node) {
  std::vector<std::string_view> roles;
  for (std::size_t position = 0; position < node.parents.size(); ++position) {
    roles.push_back(roleOfParent(node, position));
  }
  const LookWords& words = wordsFor(node.look);
  const auto readers = std::span(node.readers).first(std::min(node.readers.size(), kMostReadersInPage));
  return fmt::format(R"({{"look":"{}","meaning":{},"label":{},"traits":{},"place":{},"parents":[{}],"roles":{},)"
                     R"("rules":[{}],"undoes":{},"readers":[{}],"readerCount":{}}})"
                     "\n",
                     words.name, jsonString(words.meaning), jsonString(node.label),
                     jsonArray(traitsOf(network, node), jsonString),
                     jsonString(node.file.empty() ? "" : fmt::format("{}:{}", node.file, node.line)),
                     fmt::join(node.parents, ","), jsonArray(roles, jsonString), fmt::join(node.rules, ","),
                     node.undoes ? fmt::to_string(*node.undoes) : "null", fmt::join(readers, ","), node.readers.size());
}

std::string networkJson(const Network& network) {
  return fmt::format(R"({{"rules":{},"nodes":{}}})", jsonArray(network.rules, ruleJson),
                     jsonArray(network.nodes, [&](const Node& node) { return nodeJson(network, node); }));
}

std::string eventJson(const Trace::Event& event) {
  return fmt::format(R"({{"kind":"{}","node":{},"count":{},"text":{}}})", jsonName(event.kind), event.node, event.count,
                     jsonString(event.text));
}

std::string tokensJson(const Recording::Tokens& tokens) {
  return fmt::format(R"({{"node":{},"count":{},"any":{},"costly":{},"sample":{}}})", tokens.node,
                     jsonString(tokens.count), tokens.any, tokens.costly, jsonArray(tokens.sample, jsonString));
}

std::string frameJson(const Recording::Frame& frame) {
  return fmt::format(R"({{"title":{},"network":{},"refusal":{},"cutShort":{},"events":{},"tokens":{}}})"
                     "\n",
                     jsonString(frame.title), frame.network, jsonString(frame.refusal), frame.cutShort,
                     jsonArray(frame.events, eventJson), jsonArray(frame.tokens, tokensJson));
}

}  // namespace

std::string pageData(const Recording& recording) {
  const std::string json =
      fmt::format(R"({{"notice":{},"networks":{},"frames":{}}})", jsonString(recording.notice()),
                  jsonArray(recording.networks(), networkJson), jsonArray(recording.frames(), frameJson));
  return boost::replace_all_copy(json, "<", "\\u003C");
}

}  // namespace retex::viz
