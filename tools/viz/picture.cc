#include "tools/viz/picture.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <map>
#include <vector>

#include "tools/common/signals.h"
#include "tools/viz/cards.h"
#include "tools/viz/parts.h"

namespace retex::viz {
namespace {

constexpr double kWidthPerHeight = 2;
constexpr double kNarrowestPicture = 660;
constexpr Size kGapBetweenParts{48, 48};
// More are put in order of height, which leaves less of each row empty.
constexpr std::size_t kMostPartsInFileOrder = 12;

class PartDrawer {
 public:
  PartDrawer(const Network& network, const Part& part, Symbols& symbols) : network_(network), symbols_(symbols) {
    for (const std::size_t index : part.nodes) boxOfNode_[index] = addBox(cardOf(network, index));
    for (const std::size_t index : part.nodes) {
      const Node& node = network.nodes[index];
      addArrowsFromParents(index);
      if (node.undoes && boxOfNode_.contains(*node.undoes)) {
        addArrow(boxOfNode_.at(index), index, *node.undoes, Route::UpTheLeft, "undo");
        symbols.undo = true;
      }
      if (node.readers.empty()) continue;
      (part.showsReaders ? symbols.feed : symbols.feedLeftOut) = true;
      if (!part.showsReaders) continue;
      for (const std::size_t to : node.readers) addArrow(boxOfNode_.at(index), index, to, Route::DownIfAble, "feed");
    }
  }

  [[nodiscard]] Drawing draw() const {
    const Layout layout = layOut(diagram_);
    Drawing drawing{layout.size, {}};
    for (std::size_t at = 0; at < links_.size(); ++at) {
      const Link& link = links_[at];
      drawing.elements +=
          arrowAlong(layout.curves[at], link.kind, fmt::format(R"( data-from="{}" data-to="{}")", link.from, link.to));
    }
    for (std::size_t box = 0; box < cards_.size(); ++box) drawing.elements += movedTo(layout.corners[box], cards_[box]);
    return grouped(drawing, R"(class="part")");
  }

 private:
  using Route = Diagram::Arrow::Route;

  struct Link {
    std::size_t from;
    std::size_t to;
    std::string_view kind;
  };

  std::size_t addBox(Drawing card) {
    diagram_.boxes.push_back(card.size);
    cards_.push_back(std::move(card));
    return cards_.size() - 1;
  }

  void addArrow(std::size_t fromBox, std::size_t from, std::size_t to, Route route, std::string_view kind) {
    diagram_.arrows.push_back({fromBox, boxOfNode_.at(to), route});
    links_.push_back({from, to, kind});
  }

  void addArrowsFromParents(std::size_t index) {
    const std::vector<std::size_t>& parents = network_.nodes[index].parents;
    for (std::size_t position = 0; position < parents.size(); ++position) {
      const std::size_t parent = parents[position];
      const bool isHere = boxOfNode_.contains(parent);
      if (!isHere) symbols_.pointer = true;
      const Route toQueue = position == 0 ? Route::DownToLeft : Route::DownToRight;
      addArrow(isHere ? boxOfNode_.at(parent) : addBox(pointerTo(network_, parent)), parent, index,
               parents.size() == 1 ? Route::Down : toQueue, "flow");
    }
  }

  const Network& network_;
  Symbols& symbols_;
  std::map<std::size_t, std::size_t> boxOfNode_;
  Diagram diagram_;
  std::vector<Drawing> cards_;  ///< One for each box of the diagram.
  std::vector<Link> links_;     ///< One for each arrow.
};

/// At which the drawings, put in rows, have about the shape of a screen.
double widthFor(std::span<const Drawing> parts, std::span<const Drawing> axioms) {
  double area = 0;
  double widest = kNarrowestPicture;
  for (const std::span<const Drawing> drawings : {parts, axioms}) {
    for (const Drawing& drawing : drawings) {
      area += (drawing.size.width + kGapBetweenParts.width) * (drawing.size.height + kGapBetweenParts.height);
      widest = std::max(widest, drawing.size.width);
    }
  }
  return std::max(widest, std::sqrt(area * kWidthPerHeight));
}

}  // namespace

Drawing pictureOf(const Network& network, Symbols& symbols) {
  for (const MarkWords& words : marksOf(network)) {
    if (std::ranges::count(symbols.marks, words.mark, &MarkWords::mark) == 0) symbols.marks.push_back(words);
  }
  if (network.nodes.empty()) return {{kNarrowestPicture, kLineHeight}, textAt({0, kLineHeight}, "heading", "No rules")};
  std::vector<Drawing> parts;
  for (const Part& part : partsOf(network)) {
    tools::stopIfInterrupted();
    parts.push_back(PartDrawer(network, part, symbols).draw());
  }
  if (parts.size() > kMostPartsInFileOrder) {
    std::ranges::stable_sort(parts, std::greater(), [](const Drawing& part) { return part.size.height; });
  }
  std::vector<Drawing> axioms;
  for (std::size_t index = 0; index < network.nodes.size(); ++index) {
    const Node& node = network.nodes[index];
    if (node.look == Look::Axiom) axioms.push_back(cardOf(network, index));
    symbols.looks.insert(node.look);
    symbols.shared = symbols.shared || node.rules.size() > 1;
    symbols.costly = symbols.costly || node.costly;
  }
  const double width = widthFor(parts, axioms);
  const Drawing rules = inRows(parts, width, kGapBetweenParts);
  const Drawing stated = inRows(axioms, parts.size() > 1 ? rules.size.width : width, {8, 8});
  return inRows(std::array{rules, underHeading("Facts that the rule files state", stated)}, 0, kGapBetweenParts);
}

}  // namespace retex::viz
