#pragma once

#include <cstdint>

namespace retex {

/// When the facts of a relation are computed. No policy changes an answer.
enum class MemoPolicy : std::uint8_t {
  Eager,  ///< At each commit.
  Lazy,   ///< When they are asked for. They are kept, and follow the changes that reach them.
  None,   ///< Each time that they are asked for.
};

}  // namespace retex
