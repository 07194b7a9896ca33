#pragma once

#include <algorithm>

#include "rete/program/program.h"

namespace retex::rete {

/// Places and types do not count.
inline bool isSameExpr(const Expr& left, const Expr& right) {
  return left.kind == right.kind && left.term == right.term && left.variable == right.variable &&
         std::ranges::equal(left.arguments, right.arguments, isSameExpr);
}

}  // namespace retex::rete
