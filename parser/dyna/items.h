#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "parser/dyna/syntax.h"

namespace retex::parser::dyna {

/// The declarations of the items that a file mentions, in order. Throws `Error` unless each name has one arity and one
/// aggregator, and each bare word in an argument is an item that the file also has elsewhere.
std::vector<rete::Declaration> declareItems(std::span<const Clause> clauses);

/// Whether a call of this name is a function, unless an item has the name.
bool isFunction(std::string_view name);
/// The functor of a call of a function. Throws `Error` for a wrong number of arguments.
std::string functorOf(const Formula& call);

}  // namespace retex::parser::dyna
