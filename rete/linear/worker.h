#pragma once

#include <atomic>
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
  unsigned workers = 1;             ///< At most one for each core.
  std::uint64_t stepsPerRound = 0;  ///< For each worker, until the machine checks its limits.
  std::size_t heapAllowance = 0;    ///< For each worker, until the next collection.
  std::atomic<bool> stopped = false;
  alignas(128) std::atomic<std::int64_t> madeNodes = 0;
  ChunkPool::Depot depot;
  unsigned ranks = 1;  ///< The step of `madeNodes`. Each rank has a remainder of its own, so none repeats a name.

  /// Has new nodes get numbers above this one.
  void skipMadeNodes(std::int64_t number) {
    if (number > madeNodes) madeNodes += (number - madeNodes + ranks - 1) / ranks * ranks;
  }
};

/// Fires rules at one node at a time, on one thread. The machine takes what it has gathered between rounds.
///
/// A fleeting fact that comes while its rivals are asleep is part of every match that they have. So its readers are
/// tried in order on the registers, and it gets a row only if none fires. Messages may arrive at any time, which lets
/// each come at such a moment. Only those of one firing must arrive together.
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

  Worker(Shared& shared, unsigned number, std::uint64_t seed);

  /// After the constants have moved.
  void loadConstants();
  /// Gives each node its turn, until it is time to let the machine look.
  void run(std::span<Node* const> nodes);
  void runAxiom(std::uint32_t start);

  Heap heap;
  ChunkPool chunks;
  std::vector<Node*> woken;      ///< For the next round. One may appear twice.
  std::vector<Node*> postponed;  ///< Their turn came when it was time to let the machine look.
  std::vector<std::unique_ptr<Node>> made;
  std::vector<Word> consumed;  ///< The origins of stored rows.
  std::vector<Directed> directed;
  std::uint64_t steps = 0;
  std::uint32_t lastRule = kNone;
  std::vector<Cost> costs;  ///< By rule. Empty unless it is to measure.

 private:
  friend class Interpreter;

  [[nodiscard]] bool mustPause() const {
    return steps >= shared_.stepsPerRound || heap.bytes() > shared_.heapAllowance ||
           shared_.stopped.load(std::memory_order_relaxed);
  }
  [[nodiscard]] bool isStillFirst() const;
  void run(Node& node);
  bool receive();
  void carry(const Predicate& first);
  bool arrive(const Predicate& predicate);
  bool putToSleep(std::uint64_t rules);
  bool fireAll();
  void fireFirstIn(std::size_t word);
  bool fire(const RuleCode& rule);
  bool fireYielding(const RuleCode& rule);
  bool noteMatchesOfNextRow(const RuleCode& rule);
  bool fireSelected(const RuleCode& rule);
  void consider(const Instruction& instruction);
  template <class Work>
  bool measured(const Work& work);
  /// Says whether it got to the end of a match that no pattern has resumed from.
  bool execute(const Instruction* start) {
    Outcome outcome = start->run(start, registers_, *this);
    while (outcome > kSucceeded) [[unlikely]] {
        outcome = instructions_[outcome].run(instructions_ + outcome, registers_, *this);
      }
    return outcome == kSucceeded;
  }

  Shared& shared_;
  const Code& code_;
  const Instruction* instructions_;
  std::vector<Word> file_;
  Word* registers_;
  std::vector<Held> held_;
  std::vector<Word> gathered_;
  Node* home_ = nullptr;
  const std::unique_ptr<Bag>* bags_ = nullptr;  ///< Those of `home_`.
  std::uint64_t* awake_ = nullptr;              ///< The same.
  std::size_t number_;
  Word stamp_ = 0;
  const Predicate* passed_ = nullptr;  ///< Of the fact that the last firing has left in the registers.
  Inbox own_;                          ///< Messages to the node itself, until the firing ends.
  std::mt19937_64 random_;

  // The best match so far of a rule with a selector:
  RuleCode::Selector selector_ = RuleCode::Selector::None;
  std::uint64_t candidates_ = 0;
  std::vector<Word> bestRegisters_;
  std::vector<Held> bestHeld_;
  Word bestValue_ = 0;
};

}  // namespace retex::rete::linear
