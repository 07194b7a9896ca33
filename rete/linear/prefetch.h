#pragma once

#include <cstddef>

namespace retex::rete::linear {

[[gnu::always_inline]] inline void prefetchBytes(const void* start, std::size_t bytes) {
  constexpr std::size_t kLine = 64;
  for (std::size_t at = 0; at < bytes; at += kLine) {
    __builtin_prefetch(static_cast<const char*>(start) + at);
    asm volatile("");  // GCC drops the calls of a function that only prefetches.
  }
}

}  // namespace retex::rete::linear
