#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace retex::viz {

/// In pixels, with `y` growing downwards.
struct Point {
  double x = 0;
  double y = 0;
};

struct Size {
  double width = 0;
  double height = 0;
};

/// Boxes and the arrows between them, without any text: so a layout does not depend on the fonts of a machine.
struct Diagram {
  struct Arrow {
    enum class Route : std::uint8_t {
      Down,        ///< From the bottom of one box to the top of a lower one. These must not form a cycle.
      DownToLeft,  ///< To the left half of that top.
      DownToRight,
      UpTheLeft,   ///< From the left side of one box to that of a higher one.
      DownIfAble,  ///< As `Down`, but it goes up where it closes a cycle.
    };
    std::size_t from = 0;
    std::size_t to = 0;
    Route route = Route::Down;
  };
  std::vector<Size> boxes;
  std::vector<Arrow> arrows;
};

struct Layout {
  struct Curve {
    std::vector<Point> points;  ///< Its start, then three for each cubic Bézier piece. Empty if no route was found.
    Point tip;                  ///< Of the arrowhead, which begins at the last point.
  };
  Size size;
  std::vector<Point> corners;  ///< The top left of each box.
  std::vector<Curve> curves;   ///< One for each arrow.
};

/// By Graphviz's `dot`. Throws `std::runtime_error` if that fails.
Layout layOut(const Diagram& diagram);

}  // namespace retex::viz
