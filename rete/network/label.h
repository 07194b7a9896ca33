#pragma once

#include <string>

#include "rete/program/program.h"
#include "rete/terms/terms.h"

namespace retex::rete {

/// Like `print`, but a type check reads `?x is int`, `makeTemp` is as it was written, arithmetic reads `2 + 1 = 3`, and
/// the items of `schema` have their value after `=`. Different steps can give the same text, so it must never be part
/// of a signature or a fingerprint.
std::string labelOf(const Terms& terms, const Step& step, const Prefixes& prefixes, const Schema& schema);
/// The same for a step of the network, which may be on one of the compiler's own relations: `asked:reach(?a, _)`.
std::string nodeLabelOf(const Terms& terms, Step step, const Prefixes& prefixes, const Schema& schema);
/// Whether the compiler made this `makeSkolem` of a `makeTemp`. The node is its last argument.
bool isTemporary(const Terms& terms, const Step& step);

}  // namespace retex::rete
