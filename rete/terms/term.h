#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

namespace retex::rete {

/// An interned value, 32 bits wide: `spelling:4 | inline:1 | payload:27`.
///
/// The low 28 bits are the value: a small integer, or an index into `Terms`. The spelling tells `42`, `42.0` and
/// `"042"^^xsd:long` apart for printing and arithmetic. Equality and hashing ignore it, so numbers match by value.
class Term {
 public:
  static constexpr unsigned kPayloadBits = 27;
  static constexpr unsigned kValueBits = 28;
  static constexpr std::uint32_t kInlineBit = 1U << kPayloadBits;
  static constexpr std::uint32_t kValueMask = (1U << kValueBits) - 1;
  static constexpr std::int64_t kInlineLimit = 1 << (kPayloadBits - 1);
  static constexpr unsigned kSpellings = 16;

  /// No term: an unbound variable, or a wildcard.
  constexpr Term() = default;
  static constexpr Term fromBits(std::uint32_t bits) { return Term(bits); }
  static constexpr bool fitsInline(std::int64_t integer) { return integer >= -kInlineLimit && integer < kInlineLimit; }
  static constexpr Term inlineInteger(std::int64_t integer) {
    return Term(kInlineBit | static_cast<std::uint32_t>(integer + kInlineLimit));
  }

  [[nodiscard]] constexpr std::uint32_t bits() const { return bits_; }
  [[nodiscard]] constexpr std::uint32_t value() const { return bits_ & kValueMask; }
  [[nodiscard]] constexpr unsigned spelling() const { return bits_ >> kValueBits; }
  [[nodiscard]] constexpr Term withSpelling(unsigned spelling) const { return Term(value() | spelling << kValueBits); }
  [[nodiscard]] constexpr bool isInline() const { return (bits_ & kInlineBit) != 0; }
  [[nodiscard]] constexpr std::int64_t inlineValue() const { return (bits_ & (kInlineBit - 1)) - kInlineLimit; }

  constexpr explicit operator bool() const { return bits_ != 0; }
  friend constexpr bool operator==(Term left, Term right) { return ((left.bits_ ^ right.bits_) & kValueMask) == 0; }

 private:
  constexpr explicit Term(std::uint32_t bits) : bits_(bits) {}

  std::uint32_t bits_ = 0;
};

using Tuple = std::span<const Term>;

inline bool isGround(Tuple values) {
  return std::ranges::all_of(values, [](Term term) { return static_cast<bool>(term); });
}

/// Whether `values` equal `pattern` wherever that has a term.
inline bool fits(Tuple pattern, Tuple values) {
  return std::ranges::equal(pattern, values, [](Term wanted, Term value) { return !wanted || wanted == value; });
}

constexpr std::uint64_t mixHash(std::uint64_t hash, std::uint64_t value) {
  hash = (hash ^ value) * 0x9E3779B97F4A7C15ULL;
  return hash ^ (hash >> 32);
}

inline std::uint64_t hashTuple(Tuple tuple, std::uint64_t hash = 1) {
  for (const Term term : tuple) hash = mixHash(hash, term.value());
  return hash;
}

}  // namespace retex::rete
