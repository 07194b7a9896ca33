#pragma once

#include "retex/explanation.h"
#include "tools/common/console.h"

// What `retex why` prints, whether the engine is its own or a daemon's. Both take time in step with the nodes.
namespace retex::tools {

/// An indented tree. A node with children is shown once, and a deep part goes on in a numbered section.
void printTree(Console& console, const Explanation& explanation);
/// One object, with a line for each node.
void printJson(Console& console, const Explanation& explanation);

/// As `--format` says.
void printExplanation(Console& console, const Explanation& explanation);

}  // namespace retex::tools
