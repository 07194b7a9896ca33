#pragma once

#include <cstddef>

#include "rete/store/flat_bytes.h"

namespace retex::rete::linear {

[[gnu::always_inline]] inline void prefetchBytes(const void* start, std::size_t bytes) {
  constexpr std::size_t kLine = 64;
  for (std::size_t at = 0; at < bytes; at += kLine) fetchAhead(static_cast<const char*>(start) + at);
}

}  // namespace retex::rete::linear
