#pragma once

#include <span>
#include <string>
#include <string_view>

#include "tools/viz/layout.h"

// Pieces of SVG. Their classes are those of page/picture.css.
namespace retex::viz {

/// Elements that fill a box whose top left is the origin.
struct Drawing {
  Size size;
  std::string elements;
};

inline constexpr double kLineHeight = 15;

/// An element with a line of text, whose baseline goes through `at`.
std::string textAt(Point at, std::string_view classes, std::string_view text);
/// `kind` is `flow`, `undo` or `feed`.
std::string arrowAlong(const Layout::Curve& curve, std::string_view kind, std::string_view attributes = "");
/// A group that tells a page its size, which a browser cannot measure while the group is hidden.
Drawing grouped(const Drawing& drawing, std::string_view attributes);
std::string movedTo(Point corner, const Drawing& drawing);

/// From left to right and then downwards, in rows of at most `width` unless one is wider.
Drawing inRows(std::span<const Drawing> drawings, double width, Size gap);
/// An empty drawing stays empty.
Drawing underHeading(std::string_view heading, const Drawing& drawing);
/// The whole `svg` element. `styles` may be empty.
std::string svgElement(const Drawing& drawing, double margin, std::string_view styles);

}  // namespace retex::viz
