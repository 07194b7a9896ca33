#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "retex/outline.h"

// The words that every format uses for the parts of a network.
namespace retex::tools {

/// The kind and the label: `alpha order(?id)`. Control characters are spelled out, here and below.
std::string titleOf(const Outline::Node& node);

/// Its key, whether it is stored or a transition, and the rules that share it or that it ends.
std::vector<std::string> traitsOf(const Outline& outline, const Outline::Node& node);

/// What the parent at `position` is to the node: `left queue`. Empty for an only parent.
std::string_view roleOfParent(const Outline::Node& node, std::size_t position);

/// `transaction ship (shop.rules:5), key ?id`
std::string describeRule(const Outline::Rule& rule);

}  // namespace retex::tools
