#include "tools/viz/layout.h"

#include <fmt/format.h>
#include <gvc.h>

#include <algorithm>
#include <span>
#include <stdexcept>
#include <string>

namespace retex::viz {
namespace {

using Route = Diagram::Arrow::Route;

constexpr double kPointsPerInch = 72;

/// One for the process, since making it loads the plug-ins.
GVC_t* graphviz() {
  static GVC_t* const context = [] {
    agseterr(AGMAX);  // Its warnings are about boxes and arrows, which mean nothing to a user.
    return gvContext();
  }();
  return context;
}

/// Graphviz 2 takes names and values as `char*`.
void setAttribute(void* object, std::string name, std::string value) {
  std::string unset;
  agsafeset(object, name.data(), value.data(), unset.data());
}

bool reaches(const std::vector<std::vector<std::size_t>>& below, std::size_t from, std::size_t to) {
  std::vector<bool> seen(below.size());
  for (std::vector<std::size_t> open{from}; !open.empty();) {
    const std::size_t box = open.back();
    open.pop_back();
    if (box == to) return true;
    if (!seen[box]) open.insert(open.end(), below[box].begin(), below[box].end());
    seen[box] = true;
  }
  return false;
}

/// Left to itself, Graphviz would break a cycle at any arrow, and tokens would seem to flow upwards.
std::vector<bool> arrowsThatGoUp(const Diagram& diagram) {
  std::vector<std::vector<std::size_t>> below(diagram.boxes.size());
  for (const Diagram::Arrow& arrow : diagram.arrows) {
    if (arrow.route != Route::UpTheLeft && arrow.route != Route::DownIfAble) below[arrow.from].push_back(arrow.to);
  }
  std::vector<bool> up;
  for (const Diagram::Arrow& arrow : diagram.arrows) {
    const bool free = arrow.route == Route::DownIfAble;
    up.push_back(free ? reaches(below, arrow.to, arrow.from) : arrow.route == Route::UpTheLeft);
    if (free && !up.back()) below[arrow.from].push_back(arrow.to);
  }
  return up;
}

/// Arrows that fan out need more height to be told apart.
double rankGapOf(const Diagram& diagram) {
  constexpr double kGapPerArrow = 16;
  constexpr double kSmallestGap = 36;
  constexpr double kLargestGap = 160;
  std::vector<int> leaving(diagram.boxes.size());
  int most = 0;
  for (const Diagram::Arrow& arrow : diagram.arrows) {
    if (arrow.route != Route::UpTheLeft) most = std::max(most, ++leaving[arrow.from]);
  }
  return std::clamp(most * kGapPerArrow, kSmallestGap, kLargestGap);
}

class DotGraph {
 public:
  explicit DotGraph(double rankGap) : graph_(agopen(std::string("g").data(), Agdirected, nullptr)) {
    setAttribute(graph_, "ranksep", fmt::to_string(rankGap / kPointsPerInch));
    setAttribute(graph_, "nodesep", "0.36");
  }
  DotGraph(const DotGraph&) = delete;
  DotGraph& operator=(const DotGraph&) = delete;
  ~DotGraph() {
    if (laidOut_) gvFreeLayout(graphviz(), graph_);
    agclose(graph_);
  }

  void add(Size box) {
    Agnode_t* node = agnode(graph_, fmt::to_string(nodes_.size()).data(), 1);
    setAttribute(node, "shape", "record");
    setAttribute(node, "label", "<left>|<right>");
    setAttribute(node, "fontsize", "1");
    setAttribute(node, "fixedsize", "true");
    setAttribute(node, "width", fmt::to_string(box.width / kPointsPerInch));
    setAttribute(node, "height", fmt::to_string(box.height / kPointsPerInch));
    nodes_.push_back(node);
  }

  void add(const Diagram::Arrow& arrow, bool up) {
    Agedge_t* edge = agedge(graph_, nodes_[up ? arrow.to : arrow.from], nodes_[up ? arrow.from : arrow.to], nullptr, 1);
    const std::string side = arrow.route == Route::UpTheLeft ? "w" : "e";
    const std::string half = arrow.route == Route::DownToLeft    ? "left:"
                             : arrow.route == Route::DownToRight ? "right:"
                                                                 : "";
    setAttribute(edge, "tailport", up ? side : "s");
    setAttribute(edge, "headport", up ? side : half + "n");
    setAttribute(edge, "dir", up ? "back" : "forward");
    setAttribute(edge, "arrowsize", "0.8");
    // The steps of one rule should stand in a column.
    const bool isStep = arrow.route == Route::Down || arrow.route == Route::DownToLeft;
    setAttribute(edge, "weight", isStep ? "8" : up ? "1" : "3");
    edges_.push_back(edge);
  }

  Layout layOut() {
    if (gvLayout(graphviz(), graph_, "dot") != 0) throw std::runtime_error("Graphviz could not lay out the network");
    laidOut_ = true;
    const boxf bounds = GD_bb(graph_);
    Layout layout{.size = {bounds.UR.x - bounds.LL.x, bounds.UR.y - bounds.LL.y}};
    for (Agnode_t* node : nodes_) {
      const Point centre = flipped(ND_coord(node));
      layout.corners.push_back({centre.x - ND_lw(node), centre.y - ND_ht(node) / 2});
    }
    for (Agedge_t* edge : edges_) layout.curves.push_back(curveOf(edge));
    return layout;
  }

 private:
  [[nodiscard]] Point flipped(pointf point) const {
    return {point.x - GD_bb(graph_).LL.x, GD_bb(graph_).UR.y - point.y};
  }

  [[nodiscard]] Layout::Curve curveOf(Agedge_t* edge) const {
    if (ED_spl(edge) == nullptr || ED_spl(edge)->size == 0) return {};
    const bezier& spline = *ED_spl(edge)->list;
    const bool back = spline.sflag != 0;
    Layout::Curve curve{.tip = flipped(back ? spline.sp : spline.ep)};
    for (const pointf point : std::span(spline.list, spline.size)) curve.points.push_back(flipped(point));
    if (back) std::ranges::reverse(curve.points);
    const bool toNextRank = !back && ND_rank(aghead(edge)) == ND_rank(agtail(edge)) + 1;
    return toNextRank ? acrossOneGap(edge, curve.tip) : curve;
  }

  /// Nothing is in the way between two ranks, and there Graphviz's curves to ports swing up and down.
  [[nodiscard]] Layout::Curve acrossOneGap(Agedge_t* edge, Point tip) const {
    constexpr double kArrowhead = 8;
    const Point tail = flipped(ND_coord(agtail(edge)));
    const Point start{tail.x, tail.y + ND_ht(agtail(edge)) / 2};
    const Point top{tail.x, tail.y + heightOfRank(agtail(edge)) / 2};
    const Point bottom{tip.x, flipped(ND_coord(aghead(edge))).y - heightOfRank(aghead(edge)) / 2 - kArrowhead};
    const Point end{tip.x, tip.y - kArrowhead};
    const double middle = (top.y + bottom.y) / 2;
    return {{start, start, top, top, {top.x, middle}, {bottom.x, middle}, bottom, bottom, end, end}, tip};
  }

  [[nodiscard]] double heightOfRank(Agnode_t* member) const {
    double height = 0;
    for (Agnode_t* node : nodes_) {
      if (ND_rank(node) == ND_rank(member)) height = std::max(height, ND_ht(node));
    }
    return height;
  }

  Agraph_t* graph_;
  std::vector<Agnode_t*> nodes_;
  std::vector<Agedge_t*> edges_;
  bool laidOut_ = false;
};

}  // namespace

Layout layOut(const Diagram& diagram) {
  graphviz();  // It sets the defaults of graphs, so it must be there first.
  DotGraph graph(rankGapOf(diagram));
  for (const Size box : diagram.boxes) graph.add(box);
  const std::vector<bool> up = arrowsThatGoUp(diagram);
  for (std::size_t index = 0; index < up.size(); ++index) graph.add(diagram.arrows[index], up[index]);
  return graph.layOut();
}

}  // namespace retex::viz
