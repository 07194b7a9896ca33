#include "tools/viz/drawing.h"

#include <fmt/format.h>

#include <algorithm>

#include "tools/viz/plain_text.h"

namespace retex::viz {

std::string textAt(Point at, std::string_view classes, std::string_view text) {
  return fmt::format(R"(<text class="{}" x="{:.0f}" y="{:.0f}">{}</text>)", classes, at.x, at.y, markupText(text));
}

std::string arrowAlong(const Layout::Curve& curve, std::string_view kind, std::string_view attributes) {
  if (curve.points.empty()) return {};
  std::string line;
  for (std::size_t at = 0; at < curve.points.size(); ++at) {
    line += fmt::format("{}{:.0f},{:.0f}", at == 0 ? "M" : at == 1 ? "C" : " ", curve.points[at].x, curve.points[at].y);
  }
  constexpr double kHalfWidthPerLength = 0.45;
  const Point base = curve.points.back();
  const Point across{(base.y - curve.tip.y) * kHalfWidthPerLength, (curve.tip.x - base.x) * kHalfWidthPerLength};
  return fmt::format(R"(<g class="arrow {}"{}><path d="{}"/>)"
                     R"(<polygon points="{:.1f},{:.1f} {:.1f},{:.1f} {:.1f},{:.1f}"/></g>)"
                     "\n",
                     kind, attributes, line, curve.tip.x, curve.tip.y, base.x + across.x, base.y + across.y,
                     base.x - across.x, base.y - across.y);
}

Drawing grouped(const Drawing& drawing, std::string_view attributes) {
  return {drawing.size, fmt::format(R"(<g {} data-size="{:.0f} {:.0f}">{}</g>)", attributes, drawing.size.width,
                                    drawing.size.height, drawing.elements)};
}

std::string movedTo(Point corner, const Drawing& drawing) {
  return fmt::format("<g transform=\"translate({:.0f} {:.0f})\">{}</g>\n", corner.x, corner.y, drawing.elements);
}

Drawing inRows(std::span<const Drawing> drawings, double width, Size gap) {
  Drawing all;
  Point next;
  for (const Drawing& drawing : drawings) {
    if (drawing.elements.empty()) continue;
    if (next.x > 0 && next.x + drawing.size.width > width) next = {0, all.size.height + gap.height};
    all.elements += movedTo(next, drawing);
    all.size = {std::max(all.size.width, next.x + drawing.size.width),
                std::max(all.size.height, next.y + drawing.size.height)};
    next.x += drawing.size.width + gap.width;
  }
  return all;
}

Drawing underHeading(std::string_view heading, const Drawing& drawing) {
  if (drawing.elements.empty()) return {};
  constexpr double kHeadingHeight = 28;
  return {{drawing.size.width, drawing.size.height + kHeadingHeight},
          textAt({0, kLineHeight}, "heading", heading) + movedTo({0, kHeadingHeight}, drawing)};
}

std::string svgElement(const Drawing& drawing, double margin, std::string_view styles) {
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0:.0f}" height="{1:.0f}" viewBox="0 0 {0:.0f} {1:.0f}">)"
      "\n{2}"
      R"(<rect class="paper" width="{0:.0f}" height="{1:.0f}"/>)"
      "\n{3}</svg>",
      drawing.size.width + 2 * margin, drawing.size.height + 2 * margin,
      styles.empty() ? "" : fmt::format("<style>\n{}</style>\n", styles), movedTo({margin, margin}, drawing));
}

}  // namespace retex::viz
