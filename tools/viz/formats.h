#pragma once

#include "tools/common/console.h"
#include "tools/viz/network.h"
#include "tools/viz/recording.h"

// In none of the formats can the text of a rule or a fact become syntax or markup.
namespace retex::viz {

/// The rules, then each node once with its parents under it.
void printText(tools::Console& console, const Network& network);

/// A Graphviz digraph.
void printDot(tools::Console& console, const Network& network);

/// A picture with its legend.
void printSvg(tools::Console& console, const Network& network);

/// One page that needs no other file.
void printHtml(tools::Console& console, const Recording& recording);

}  // namespace retex::viz
