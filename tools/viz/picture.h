#pragma once

#include "tools/viz/drawing.h"
#include "tools/viz/legend.h"
#include "tools/viz/network.h"

namespace retex::viz {

/// Each node once, in a group with its index as `data-node`. Arrows have `data-from` and `data-to`.
/// What it uses is added to `symbols`.
Drawing pictureOf(const Network& network, Symbols& symbols);

}  // namespace retex::viz
