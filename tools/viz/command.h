#pragma once

#include "retex/outline.h"

namespace retex::viz {

/// All of `main` for `retex-viz` and `retex-viz-remote`, which so have the same flags and help.
/// `askDaemon` gets the counted outline of the daemon that the flags name, or throws.
int runViz(Outline (*askDaemon)(), int argc, char** argv);

}  // namespace retex::viz
