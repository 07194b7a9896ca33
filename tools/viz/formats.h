#pragma once

#include "retex/outline.h"
#include "tools/common/console.h"

namespace retex::tools {

/// The rules, then each node once with its parents under it.
void printText(Console& console, const Outline& outline);

/// A Graphviz digraph. Nothing in a rule can become DOT syntax or markup.
void printDot(Console& console, const Outline& outline);

}  // namespace retex::tools
