#pragma once

#include <string>

#include "rete/program/program.h"

namespace retex::parser {

/// The rules of a Linear Meld file, a line each, or else the first line of each of its errors. A variable shows its
/// type where it is not an int or a node. The settings are the constant `given = @7` and the argument `12`.
std::string outlineMeldFile(rete::Terms& terms, const std::string& path);

}  // namespace retex::parser
