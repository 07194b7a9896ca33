#pragma once

#include <string>

#include "retex/explanation.h"

namespace retex::tools {

/// One line of the tree, without its indentation.
std::string inWords(const Explanation::Node& node);

}  // namespace retex::tools
