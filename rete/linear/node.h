#pragma once

#include <optional>

#include "rete/linear/backlog.h"
#include "rete/linear/bag.h"
#include "rete/linear/inbox.h"

namespace retex::rete::linear {

struct NodeName {
  /// `@7`, `@depot`, or `@_7`, which `exists` made.
  enum class Kind : std::uint8_t { Number, Text, Made };
  Kind kind = Kind::Number;
  std::int64_t number = 0;
  std::string text;

  friend auto operator<=>(const NodeName&, const NodeName&) = default;
};

/// One node's facts. Within a round, a worker that is not running it changes only its own lane.
struct Node {
  Node(NodeName ownName, const Code& code, std::size_t workers)
      : lanes(workers),
        bags(code.predicates.size()),
        awake(code.predicates[0].wakes.size()),
        name(std::move(ownName)) {}

  [[nodiscard]] bool has(std::uint32_t predicate) const { return bags[predicate] && bags[predicate]->liveCount() != 0; }
  /// Whether each reader of the predicate needs another, of which there is no fact.
  [[nodiscard]] bool lacksPartners(const Predicate& predicate) const {
    for (const std::vector<std::uint32_t>& needed : predicate.partners) {
      auto partner = needed.begin();
      while (partner != needed.end() && has(*partner)) ++partner;
      if (partner == needed.end()) return false;
    }
    return true;
  }

  /// Gives the place for the values of a new row. It wakes no rule.
  [[gnu::always_inline]] Word* append(const Predicate& predicate, Word origin) {
    std::unique_ptr<Bag>& bag = bags[predicate.number];
    if (!bag) [[unlikely]] {
      bag = std::make_unique<Bag>(predicate);
    }
    bag->hasNews = bag->hasNews || !isStored(origin);
    Word* row = bag->append();
    *row = origin;
    return row + 1;
  }
  void wakeReaders(const Predicate& predicate) {
    awake[0] |= predicate.wakes[0];
    for (std::size_t at = 1; at < awake.size(); ++at) awake[at] |= predicate.wakes[at];
  }
  /// Adds a fact, unless it is persistent and there already, and wakes the rules that read it.
  void add(const Predicate& predicate, Word origin, const Word* values) {
    Bag* bag = bags[predicate.number].get();
    if (Word* known = predicate.linear || bag == nullptr ? nullptr : bag->find(values)) {
      // What a plain rule has derived may go again, but not once a linear rule has derived it too.
      if (origin == kDerived) *known = origin;
      bag->hasNews = bag->hasNews || origin == kDerived;
      return;
    }
    copyWords(values, predicate.width, append(predicate, origin));
    wakeReaders(predicate);
  }
  /// Empties `messages` into the bags.
  void addAll(const Code& code, Inbox& messages, ChunkPool& pool) {
    for (; !messages.empty(); messages.dropFirstChunk(pool)) {
      for (const Word* at = messages.first()->begin; at != messages.first()->end;) {
        const Predicate& predicate = code.predicates[predicateOfMessage(*at)];
        add(predicate, kDerived, at + 1);
        at += 1 + predicate.width;
      }
    }
  }

  /// Between rounds.
  void collectLanes() {
    for (Inbox& lane : lanes) inbox.append(lane);
  }

  boost::container::small_vector<Inbox, 2> lanes;          ///< By worker: the messages of this round.
  std::vector<std::unique_ptr<Bag>> bags;                  ///< By predicate. Null: it never had a fact.
  boost::container::small_vector<std::uint64_t, 1> awake;  ///< Bits: the rules that may have a match.
  Inbox inbox;                                             ///< The messages of earlier rounds.
  bool listedAsChanged = false;
  bool marked = false;

  Term term;  ///< None until a stored fact names it.
  NodeName name;
  std::optional<unsigned> home;    ///< In a cluster: its rank, once that is needed.
  std::optional<double> priority;  ///< Until it next runs.
  std::optional<double> defaultPriority;
  std::uint64_t ticket = 0;  ///< Of its valid entry in the queue. 0: it has none.
  Backlog backlog;
};

inline Node& nodeOf(Word word) { return *std::bit_cast<Node*>(word); }
inline Word ofNode(const Node& node) { return std::bit_cast<Word>(&node); }

}  // namespace retex::rete::linear
