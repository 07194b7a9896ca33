#pragma once

#include <cstddef>

namespace retex::rete {

/// The sizes from which the evaluator changes its method. No answer depends on them.
struct Thresholds {
  std::size_t sharedBatch = 512;   ///< Facts that move together.
  std::size_t sharedJoin = 4096;   ///< Rows that one token meets.
  std::size_t shardedWrite = 256;  ///< Supports that one batch has for one table.
  std::size_t triesPerSlice = 1 << 15;
  std::size_t waves = 4096;       ///< Facts that wait to rise in one recursion.
  std::size_t restart = 1 << 16;  ///< Steps that a deletion has ahead. 0: at its first fall.
};

/// For evaluators that are made from now on. Tests lower them, so that small programs reach every method.
inline Thresholds thresholdsToUse;

}  // namespace retex::rete
