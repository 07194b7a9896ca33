#pragma once

#include <cstddef>
#include <vector>

#include "tools/viz/network.h"

namespace retex::viz {

/// Nodes that are laid out together.
struct Part {
  std::vector<std::size_t> nodes;  ///< In the order of the network.
  bool showsReaders = false;       ///< All `readers` of its nodes are in it, and are few enough to draw.
};

/// Every node but the axioms, in parts that are small enough to lay out quickly and to follow by eye. Where connected
/// nodes are too many for one part, the most widely shared are cut off from their children.
std::vector<Part> partsOf(const Network& network);

}  // namespace retex::viz
