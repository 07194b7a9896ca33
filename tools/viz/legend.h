#pragma once

#include <set>
#include <vector>

#include "tools/viz/describe.h"
#include "tools/viz/drawing.h"
#include "tools/viz/network.h"

namespace retex::viz {

/// What a picture has in it that needs explaining.
struct Symbols {
  std::set<Look> looks;
  std::vector<MarkWords> marks;
  bool undo = false;
  bool feed = false;
  bool feedLeftOut = false;
  bool shared = false;
  bool pointer = false;
  bool costly = false;
};

/// In as many columns as fit `width`, and at least one.
Drawing legendOf(const Symbols& symbols, double width);

}  // namespace retex::viz
