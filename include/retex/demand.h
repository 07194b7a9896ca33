#pragma once

#include <cstdint>

namespace retex {

/// How deeply the rules of SNePSLOG may nest function terms, unless `Options` say otherwise.
constexpr unsigned kUsualTermDepth = 16;

/// When the facts of a relation are computed. No policy changes an answer.
enum class MemoPolicy : std::uint8_t {
  Eager,  ///< At each commit.
  Lazy,   ///< When they are asked for. They are kept, and follow the changes that reach them.
  None,   ///< Each time that they are asked for.
};

/// The order in which a query takes up its subgoals. No strategy changes the set of answers.
enum class Strategy : std::uint8_t {
  Breadth,  ///< The oldest first.
  Depth,    ///< The newest first.
  Cost,     ///< The most promising first.
};

}  // namespace retex
