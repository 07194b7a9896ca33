#pragma once

#include <string>

#include "rete/program/program.h"
#include "rete/terms/terms.h"

namespace retex::rete {

/// Like `print`, but a type check reads `?x is int`, and `makeTemp` is as it was written. Different steps can give the
/// same text, so it must never be part of a signature or a fingerprint.
std::string labelOf(const Terms& terms, const Step& step, const Prefixes& prefixes);
/// Whether the compiler made this `makeSkolem` of a `makeTemp`. The node is its last argument.
bool isTemporary(const Terms& terms, const Step& step);

}  // namespace retex::rete
