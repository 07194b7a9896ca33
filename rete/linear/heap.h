#pragma once

#include <bit>
#include <compare>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "rete/program/value_type.h"

// The values of running linear rules. Each is one word, and only its static type tells what the word means: an int, a
// float's bits, 0 or 1, the address of a node, or that of a cell. Cells never change. The empty list is 0.
namespace retex::rete::linear {

using Word = std::uint64_t;

inline std::int64_t asInt(Word word) { return static_cast<std::int64_t>(word); }
inline double asFloat(Word word) { return std::bit_cast<double>(word); }
inline Word ofInt(std::int64_t value) { return static_cast<Word>(value); }
/// Equal floats are equal words: there is one zero and one NaN.
inline Word ofFloat(double value) { return value != value ? 0x7FF8000000000000 : std::bit_cast<Word>(value + 0.0); }

/// The first word of a cell is the collector's.
inline Word* cellOf(Word word) { return std::bit_cast<Word*>(word); }
inline Word headOf(Word list) { return cellOf(list)[1]; }
inline Word tailOf(Word list) { return cellOf(list)[2]; }
/// Of an array or a struct.
inline std::span<const Word> itemsOf(Word word) { return {cellOf(word) + 2, cellOf(word)[1]}; }
inline std::string_view textOf(Word string) {
  return {reinterpret_cast<const char*>(cellOf(string) + 2), cellOf(string)[1]};
}

/// Where one thread makes cells. They stay until the next collection, which runs only between firings.
class Heap {
 public:
  Word cons(Word head, Word tail) {
    Word* cell = allocate(3);
    cell[1] = head;
    cell[2] = tail;
    return std::bit_cast<Word>(cell);
  }
  Word list(std::span<const Word> items, Word tail = 0);
  /// An array or a struct.
  Word tuple(std::span<const Word> items);
  Word string(std::string_view text);

  [[nodiscard]] std::size_t bytes() const { return words_ * sizeof(Word); }
  /// Its first word is 0.
  Word* allocate(std::size_t words) {
    if (words > static_cast<std::size_t>(end_ - next_)) grow(words);
    *next_ = 0;
    return std::exchange(next_, next_ + words);
  }

 private:
  void grow(std::size_t words);

  std::vector<std::unique_ptr<Word[]>> blocks_;
  Word* next_ = nullptr;
  Word* end_ = nullptr;
  std::size_t words_ = 0;
};

/// Whether equal values are equal words.
inline bool isFlat(const ValueType& type) {
  return type.parts.empty() && type.kind != ValueType::Kind::String && type.kind != ValueType::Kind::Struct;
}
/// A total order. Lists and arrays go item by item, and nodes by their names.
std::strong_ordering compare(Word left, Word right, const ValueType& type);
std::uint64_t hashOf(Word word, const ValueType& type);
/// The `7` of `@7`. Nothing for any other node.
std::optional<std::int64_t> numberOf(Word node);

}  // namespace retex::rete::linear
