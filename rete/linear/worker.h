#pragma once

#include <atomic>
#include <boost/unordered/unordered_flat_map.hpp>
#include <chrono>
#include <random>

#include "rete/linear/node.h"

namespace retex::rete::linear {

/// What all workers of a machine read.
struct Shared {
  const Code& code;
  std::vector<Word> constants;  ///< The first is last, as in the registers.
  std::int64_t world = 0;
  unsigned threads = 1;
  std::uint64_t stepsPerRound = 0;  ///< For each worker, until the machine checks its limits.
  std::size_t heapAllowance = 0;    ///< For each worker, until the next collection.
  std::atomic<std::int64_t> madeNodes = 0;
  std::atomic<bool> stopped = false;
};

/// Fires rules at one node at a time, on one thread. The machine takes what it has gathered between rounds.
class alignas(128) Worker {
 public:
  struct Directed {
    Directive directive;
    Node* node;
    double value;
  };
  struct Cost {
    std::chrono::steady_clock::duration time{};
    std::uint64_t steps = 0;
  };

  Worker(Shared& shared, std::uint64_t seed);

  /// After the constants have moved.
  void loadConstants();
  /// Fires until no rule can, or until it is time to let the machine look. `alone`: no other worker is running.
  void run(Node& node, bool alone);
  void runAxiom(std::uint32_t start);

  Heap heap;
  std::vector<Node*> woken;
  std::vector<std::unique_ptr<Node>> made;
  std::vector<Word> consumed;  ///< The origins of stored rows.
  std::vector<Directed> directed;
  std::uint64_t steps = 0;
  std::uint32_t lastRule = kNone;
  std::vector<Cost> costs;  ///< By rule. Empty unless it is to measure.

 private:
  struct Held {
    Bag* bag;
    Word* row;
  };

  [[nodiscard]] bool mustPause() const;
  [[nodiscard]] bool isStillFirst() const;
  void fireAll();
  bool fire(const RuleCode& rule);
  bool fireSelected(const RuleCode& rule);
  void consider(const Instruction& instruction);
  bool execute(std::uint32_t at);
  void evaluate(const Instruction& instruction);
  bool match(const Pattern& pattern, Bag& bag, std::uint32_t rest);
  bool enter(const Pattern& pattern, Bag& bag, Word* row);
  void derive(const Instruction& instruction);
  void send(Node& node, std::uint32_t predicate, const Word* values);
  void postOutbox();
  std::span<const Word> gather(std::int32_t list);
  [[noreturn]] void fail(const Instruction& instruction, const std::string& cause) const;

  Shared& shared_;
  const Code& code_;
  std::mt19937_64 random_;
  std::vector<Word> file_;
  Word* registers_;
  std::vector<Held> held_;
  std::vector<Word> gathered_;
  Node* home_ = nullptr;
  bool alone_ = true;
  std::vector<Word> own_;  ///< Messages to the node itself, until the firing ends.
  boost::unordered_flat_map<Node*, std::size_t> batchOf_;
  std::vector<std::pair<Node*, std::vector<Word>>> outbox_;  ///< Only as many as `batchOf_` has are in use.

  // The best match so far of a rule with a selector:
  RuleCode::Selector selector_ = RuleCode::Selector::None;
  std::uint64_t candidates_ = 0;
  std::vector<Word> bestRegisters_;
  std::vector<Held> bestHeld_;
  Word bestValue_ = 0;
};

inline bool Worker::enter(const Pattern& pattern, Bag& bag, Word* row) {
  for (const auto& [column, reg] : pattern.checks) {
    if (row[column] != registers_[reg]) return false;
  }
  for (const std::uint32_t level : pattern.distinctFrom) {
    if (held_[level].row == row) return false;
  }
  for (const auto& [column, reg] : pattern.loads) registers_[reg] = row[column];
  held_[pattern.level] = {&bag, row};
  return true;
}

}  // namespace retex::rete::linear
