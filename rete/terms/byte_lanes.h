#pragma once

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include <cstddef>
#include <cstring>

// Tests sixteen bytes of text at once, with the instructions that every processor of its family has.
namespace retex::rete {

inline constexpr std::size_t kLanes = 16;
using ByteLanes = unsigned char __attribute__((vector_size(kLanes)));
/// What a comparison of `ByteLanes` gives: all bits in each lane that passes.
using LaneFlags = decltype(ByteLanes() == ByteLanes());

inline ByteLanes lanesAt(const char* bytes) {
  ByteLanes lanes;
  std::memcpy(&lanes, bytes, kLanes);
  return lanes;
}

/// A bit for each lane, the first lowest.
inline unsigned bitsOf(LaneFlags flags) {
#ifdef __SSE2__
  return static_cast<unsigned>(_mm_movemask_epi8(reinterpret_cast<__m128i>(flags)));
#else
  unsigned bits = 0;
  for (std::size_t lane = 0; lane < kLanes; ++lane) bits |= (flags[lane] & 1U) << lane;
  return bits;
#endif
}

/// What N-Triples forbids in an IRI: controls, the space, and any of `<>\^{|}"` and the backquote.
inline LaneFlags forbiddenInIri(ByteLanes bytes) {
  const ByteLanes paired = bytes | 2;
  return (bytes <= ' ') | (paired == '>') | (paired == '^') | (bytes - '{' <= 2) | (bytes == '"') | (bytes == '`');
}

}  // namespace retex::rete
