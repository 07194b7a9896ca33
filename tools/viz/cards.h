#pragma once

#include <cstddef>
#include <string>

#include "tools/viz/drawing.h"
#include "tools/viz/network.h"

// The drawing of a single node.
namespace retex::viz {

/// The outline that tells a look from the others without colour.
std::string shapeOf(Look look, Size size);

/// Its size does not depend on its tokens, so that a page can change their number.
Drawing cardOf(const Network& network, std::size_t index);
/// Stands for a node that is drawn in another part of the picture.
Drawing pointerTo(const Network& network, std::size_t index);

}  // namespace retex::viz
