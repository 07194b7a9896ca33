#include "tools/viz/cards.h"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>
#include <vector>

#include "parser/text/characters.h"
#include "tools/viz/describe.h"
#include "tools/viz/plain_text.h"

namespace retex::viz {
namespace {

// Text is measured by counting characters. These are upper bounds for the fonts that picture.css asks for.
constexpr double kCodeAdvance = 7.3;
constexpr double kSmallAdvance = 6.1;

constexpr std::size_t kCardColumns = 36;
constexpr std::size_t kAxiomColumns = 72;
constexpr std::size_t kLongestCardLabel = 200;
constexpr std::size_t kLongestCardNote = 40;
constexpr double kCardPadding = 16;
constexpr double kQueuesHeight = 17;
constexpr double kNarrowestWithQueues = 180;

struct CardLine {
  std::string_view classes;
  std::string text;
  double advance = kSmallAdvance;
};

std::string captionOf(const Network& network, std::size_t index) {
  const Node& node = network.nodes[index];
  const std::string_view name = wordsFor(node.look).name;
  const bool namesRule = node.kind == Node::Kind::Terminal && !node.rules.empty();
  const std::string rule = namesRule ? " of " + clipped(network.rules.at(node.rules[0]).name, kLongestCardNote) : "";
  return fmt::format("n{} {}{}", index, name, rule);
}

std::string withoutSpaces(std::string text) {
  std::erase_if(text, parser::isSpace);
  return text;
}

/// Whether the terminal's rule begins at a shared node that has other names for its variables.
bool beginsUnderOtherNames(const Network& network, const Node& terminal) {
  const Node* first = &terminal;
  while (!first->parents.empty()) first = &network.nodes[first->parents.front()];
  const std::string text = withoutSpaces(network.rules.at(terminal.rules.front()).text);
  return first->rules.front() != terminal.rules.front() && text.find(withoutSpaces(first->label)) == std::string::npos;
}

void addRuleText(const Outline::Rule& rule, std::vector<CardLine>& lines) {
  std::istringstream text(clipped(rule.text, kLongestCardLabel));
  for (std::string written; std::getline(text, written);) {
    for (std::string& line : wrapped(parser::trimmed(written), kCardColumns)) {
      lines.push_back({"written", std::move(line)});
    }
  }
}

std::vector<CardLine> linesOf(const Network& network, std::size_t index) {
  const Node& node = network.nodes[index];
  const bool isAxiom = node.look == Look::Axiom;
  std::vector<CardLine> lines;
  if (!isAxiom) lines.push_back({"caption", captionOf(network, index)});
  for (std::string& line : wrapped(clipped(node.label, kLongestCardLabel), isAxiom ? kAxiomColumns : kCardColumns)) {
    lines.push_back({"code", std::move(line), kCodeAdvance});
  }
  if (const std::string key = keyOf(node); !key.empty()) {
    lines.push_back({"key", node.key.empty() ? key + ": every pair" : clipped(key, kLongestCardNote)});
  }
  if (node.rules.size() > 1) lines.push_back({"note", "shared by " + quantity(node.rules.size(), "rule")});
  if (node.look == Look::Terminal && !node.rules.empty() && network.rules.at(node.rules[0]).backward) {
    lines.push_back({"note", "backward rule"});
  }
  if (node.stored) lines.push_back({"note", "stores its tokens"});
  if (node.look == Look::Terminal && beginsUnderOtherNames(network, node)) {
    addRuleText(network.rules[node.rules.front()], lines);
  }
  return lines;
}

std::string queuesOf(const Node& node, double width) {
  const double middle = width / 2;
  return fmt::format(R"(<path class="queues" d="M{0:.0f},0V{1}M5,{1}H{2:.0f}"/>)", middle, kQueuesHeight, width - 5) +
         textAt({middle / 2, kQueuesHeight - 5}, "note", roleOfParent(node, 0)) +
         textAt({width - middle / 2, kQueuesHeight - 5}, "note", roleOfParent(node, 1));
}

std::string polygonThrough(std::initializer_list<Point> points) {
  std::string list;
  for (const Point point : points) list += fmt::format("{}{:.0f},{:.0f}", list.empty() ? "" : " ", point.x, point.y);
  return fmt::format(R"(<polygon class="shape" points="{}"/>)", list);
}

std::string boxWithCorners(Size size, double radius) {
  return fmt::format(R"(<rect class="shape" width="{:.0f}" height="{:.0f}" rx="{:.0f}"/>)", size.width, size.height,
                     radius);
}

}  // namespace

std::string shapeOf(Look look, Size size) {
  const double w = size.width;
  const double h = size.height;
  const double cut = std::min(12.0, h / 3);
  switch (look) {
    case Look::Alpha:
      return boxWithCorners(size, std::min(20.0, h / 2));
    case Look::Negation:
      return polygonThrough(
          {{cut, 0}, {w - cut, 0}, {w, cut}, {w, h - cut}, {w - cut, h}, {cut, h}, {0, h - cut}, {0, cut}});
    case Look::Aggregate:
      return polygonThrough({{0, 0}, {w, 0}, {w - cut, h}, {cut, h}});
    case Look::Functor:
      return polygonThrough({{cut, 0}, {w, 0}, {w - cut, h}, {0, h}});
    case Look::Transition:
      return polygonThrough({{cut, 0}, {w - cut, 0}, {w, h / 2}, {w - cut, h}, {cut, h}, {0, h / 2}});
    case Look::Terminal:
    case Look::Start:
      return polygonThrough({{0, 0}, {w, 0}, {w, h - cut * 2 / 3}, {w / 2, h + 2}, {0, h - cut * 2 / 3}});
    case Look::Join:
    case Look::Axiom:
      break;
  }
  return boxWithCorners(size, 0);
}

Drawing cardOf(const Network& network, std::size_t index) {
  const Node& node = network.nodes[index];
  const bool hasQueues = node.parents.size() > 1;
  const bool hasCount = network.counted && node.look != Look::Axiom;
  const std::vector<CardLine> lines = linesOf(network, index);

  constexpr double kRoomForCount = 140;
  double width = hasQueues ? kNarrowestWithQueues : hasCount ? kRoomForCount : 0;
  for (const CardLine& line : lines) {
    width = std::max(width, static_cast<double>(columnsOf(line.text)) * line.advance + 2 * kCardPadding);
  }

  std::string inside = hasQueues ? queuesOf(node, width) : "";
  Point next{width / 2, hasQueues ? kQueuesHeight : 0};
  const auto write = [&](std::string_view classes, std::string_view text) {
    next.y += kLineHeight;
    inside += textAt(next, classes, text);
  };
  for (const CardLine& line : lines) write(line.classes, line.text);
  if (hasCount) write("count", tokensOf(node));

  const bool hasPoint = node.look == Look::Terminal || node.look == Look::Start;
  const Size size{width, next.y + (hasPoint ? 14 : 8)};
  const std::string_view state = node.costly ? " costly" : hasCount && node.tokens == 0 ? " empty" : "";
  return grouped({size, shapeOf(node.look, size) + inside},
                 fmt::format(R"(class="node {}{}" data-node="{}")", wordsFor(node.look).name, state, index));
}

Drawing pointerTo(const Network& network, std::size_t index) {
  const std::string text = fmt::format("n{} {}", index, clipped(network.nodes[index].label, kLongestCardNote));
  const Size size{static_cast<double>(columnsOf(text)) * kSmallAdvance + kCardPadding, kLineHeight + 7};
  return {size, fmt::format(R"(<g class="pointer" data-points-to="{}">{}{}</g>)", index, shapeOf(Look::Alpha, size),
                            textAt({size.width / 2, kLineHeight}, "note", text))};
}

}  // namespace retex::viz
