#include "rete/linear/heap.h"

#include <algorithm>
#include <cstring>

#include "rete/linear/node.h"

namespace retex::rete::linear {

using TypeKind = ValueType::Kind;

void Heap::grow(std::size_t words) {
  constexpr std::size_t kBlockWords = 1 << 13;
  const std::size_t size = std::max(words, kBlockWords);
  next_ = blocks_.emplace_back(new Word[size]).get();
  end_ = next_ + size;
  words_ += size;
}

Word Heap::list(std::span<const Word> items, Word tail) {
  for (auto item = items.rbegin(); item != items.rend(); ++item) tail = cons(*item, tail);
  return tail;
}

Word Heap::tuple(std::span<const Word> items) {
  Word* cell = allocate(2 + items.size());
  cell[1] = items.size();
  std::ranges::copy(items, cell + 2);
  return std::bit_cast<Word>(cell);
}

Word Heap::string(std::string_view text) {
  Word* cell = allocate(2 + (text.size() + sizeof(Word) - 1) / sizeof(Word));
  cell[1] = text.size();
  std::ranges::copy(text, reinterpret_cast<char*>(cell + 2));
  return std::bit_cast<Word>(cell);
}

std::strong_ordering compare(Word left, Word right, const ValueType& type) {
  if (left == right) return std::strong_ordering::equal;
  switch (type.kind) {
    case TypeKind::Int:
    case TypeKind::Bool:
      return asInt(left) <=> asInt(right);
    case TypeKind::Float:
      return std::strong_order(asFloat(left), asFloat(right));
    case TypeKind::String:
      return textOf(left) <=> textOf(right);
    case TypeKind::Node:
      return nodeOf(left).name <=> nodeOf(right).name;
    case TypeKind::List:
      for (; left != right && left != 0 && right != 0; left = tailOf(left), right = tailOf(right)) {
        if (const auto order = compare(headOf(left), headOf(right), type.parts[0]); std::is_neq(order)) return order;
      }
      return (left != 0) <=> (right != 0);
    case TypeKind::Array:
    case TypeKind::Struct:
      break;
  }
  const std::span<const Word> first = itemsOf(left);
  const std::span<const Word> second = itemsOf(right);
  for (std::size_t at = 0; at < std::min(first.size(), second.size()); ++at) {
    if (const auto order = compare(first[at], second[at], itemType(type, at)); std::is_neq(order)) return order;
  }
  return first.size() <=> second.size();
}

std::uint64_t hashOf(Word word, const ValueType& type) {
  if (isFlat(type)) return word;
  if (type.kind == TypeKind::String) return std::hash<std::string_view>()(textOf(word));
  std::uint64_t hash = 1;
  if (type.kind == TypeKind::List) {
    for (; word != 0; word = tailOf(word)) hash = mixHash(hash, hashOf(headOf(word), type.parts[0]));
    return hash;
  }
  const std::span<const Word> items = itemsOf(word);
  for (std::size_t at = 0; at < items.size(); ++at) hash = mixHash(hash, hashOf(items[at], itemType(type, at)));
  return hash;
}

std::optional<std::int64_t> numberOf(Word node) {
  const NodeName& name = nodeOf(node).name;
  return name.kind == NodeName::Kind::Number ? std::optional(name.number) : std::nullopt;
}

}  // namespace retex::rete::linear
