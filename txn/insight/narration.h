#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "retex/explanation.h"

namespace retex::txn {

/// The note of a fact that a file states.
constexpr std::string_view kAsserted = "it is asserted";
/// The text of the step at which a rule of SNePSLOG fails, if that is no single proposition.
constexpr std::string_view kConnective = "a connective";

/// The explanation of a proposition in sentences: one for each fact, and one for each rule that cannot give it.
std::vector<std::string> narrate(const Explanation& explanation);

}  // namespace retex::txn
