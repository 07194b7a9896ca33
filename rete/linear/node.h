#pragma once

#include <atomic>
#include <optional>

#include "rete/linear/bag.h"

namespace retex::rete::linear {

/// Rows are short, and a call of `memmove` or a vector loop costs more than the words.
inline void copyWords(const Word* from, std::size_t count, Word* to) {
  if (count > 4) return static_cast<void>(std::copy_n(from, count, to));
  if (count > 0) to[0] = from[0];
  if (count > 1) to[1] = from[1];
  if (count > 2) to[2] = from[2];
  if (count > 3) to[3] = from[3];
}

struct NodeName {
  /// `@7`, `@depot`, or `@_7`, which `exists` made.
  enum class Kind : std::uint8_t { Number, Text, Made };
  Kind kind = Kind::Number;
  std::int64_t number = 0;
  std::string text;

  friend auto operator<=>(const NodeName&, const NodeName&) = default;
};

/// One node's facts. Other threads change it only under its lock, and while it runs only its inbox and `scheduled`.
struct Node {
  Node(NodeName ownName, const Code& code)
      : bags(code.predicates.size()), awake(code.predicates[0].wakes.size()), name(std::move(ownName)) {}

  /// Adds a fact, unless it is persistent and there already, and wakes the rules that read it.
  [[gnu::always_inline]] void add(const Code& code, std::uint32_t number, Word origin, const Word* values) {
    const Predicate& predicate = code.predicates[number];
    std::unique_ptr<Bag>& bag = bags[number];
    if (!bag) [[unlikely]] {
      bag = std::make_unique<Bag>(predicate);
    }
    bag->hasNews = bag->hasNews || !isStored(origin);
    if (Word* known = predicate.linear ? nullptr : bag->find(values)) {
      // What a plain rule has derived may go again, but not once a linear rule has derived it too.
      if (origin == kDerived) *known = origin;
      return;
    }
    Word* row = bag->append();
    row[0] = origin;
    copyWords(values, bag->stride() - 1, row + 1);
    awake[0] |= predicate.wakes[0];
    for (std::size_t at = 1; at < awake.size(); ++at) awake[at] |= predicate.wakes[at];
  }
  /// Adds the facts of messages, each a predicate and its values.
  void addAll(const Code& code, std::span<const Word> messages) {
    for (const Word* at = messages.data(); at != messages.data() + messages.size();
         at += 1 + code.predicates[*at].types.size()) {
      add(code, *at, kDerived, at + 1);
    }
  }

  /// Before any later message.
  void emptyInbox(const Code& code) {
    if (!inbox.empty()) addAll(code, std::exchange(inbox, {}));
  }

  std::vector<std::unique_ptr<Bag>> bags;                  ///< By predicate. Null: it never had a fact.
  boost::container::small_vector<std::uint64_t, 1> awake;  ///< Bits: the rules that may have a match.
  std::vector<Word> inbox;
  std::atomic_flag lock;
  bool running = false;
  bool scheduled = false;
  bool listedAsChanged = false;
  bool marked = false;

  Term term;  ///< None until a stored fact names it.
  NodeName name;
  std::optional<double> priority;  ///< Until it next runs.
  std::optional<double> defaultPriority;
  std::uint64_t ticket = 0;  ///< Of its valid entry in the queue. 0: it has none.
};

inline Node& nodeOf(Word word) { return *std::bit_cast<Node*>(word); }
inline Word ofNode(const Node& node) { return std::bit_cast<Word>(&node); }

}  // namespace retex::rete::linear
