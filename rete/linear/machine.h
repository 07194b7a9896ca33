#pragma once

#include <functional>
#include <memory>

#include "rete/eval/budget.h"
#include "rete/eval/threads.h"
#include "rete/linear/customs.h"

namespace retex::rete::linear {

/// Fires linear rules on the nodes' own memories, and hands the store only the net change once none can fire. A fact
/// that is consumed and made again ten million times is therefore never on the trail.
///
/// Nodes run in rounds, which threads share by stealing. A message arrives in the next round, so nodes need no locks,
/// and no chain of messages runs ahead on values that a shorter one will improve. The machine is quiescent exactly when
/// a round has woken no node.
class Machine {
 public:
  struct Settings {
    unsigned threads = 1;
    std::uint64_t seed = 0;
    Border* border = nullptr;  ///< In a cluster. All its machines must then `run` together.
  };

  /// `rules` are those that the code was made from.
  Machine(Terms& terms, Budget& budget, const Code& code, std::span<const LinearRule> rules, Settings settings);
  Machine(const Machine&) = delete;
  Machine& operator=(const Machine&) = delete;
  ~Machine();

  /// Before anything else: a fact that was there when the rules last came to rest. `values` begin with the node.
  void load(std::uint32_t predicate, Tuple values, FactRef stored);
  /// After the last `load`. By source: the rules that have not seen those facts. If there are any, all nodes run.
  void start(const std::vector<bool>& isNew);

  /// `origin` as in a `Bag`.
  void add(std::uint32_t predicate, Tuple values, Word origin);
  /// Takes one copy away, and gives its origin, or 0 if there is none.
  Word remove(std::uint32_t predicate, Tuple values);

  [[nodiscard]] bool hasWork() const { return !changed_.empty() || !axioms_.empty() || graph_.anyNamed(); }
  /// Until no rule can fire, or one stops the program. Throws `Error`, and is then of no further use.
  void run();
  /// Gives `store` each fact that the store lacks, to hear where it is, and then `consume` each that is gone.
  void drain(const std::function<FactRef(std::uint32_t predicate, Tuple values, bool pushed)>& store,
             const std::function<void(FactRef)>& consume);
  [[nodiscard]] std::size_t nodeCount() const { return graph_.nodes().size(); }
  void markTerms(const Terms::Marker& mark) const { graph_.markTerms(mark); }

 private:
  Node& convert(std::uint32_t predicate, Tuple values);
  void wake(Node& node);
  void know(Node& node);
  void knowNamedNodes();
  /// Those of all ranks must agree on `@world`, and on the names that are taken.
  void agreeOnNodes();
  /// Between rounds: trades messages with the other ranks. False once all are quiescent.
  bool meetOtherRanks();
  void runRound();
  void runUntilPause();
  void gather(Worker& worker);
  /// No node runs any more, but each gets its messages.
  void stop();
  /// Gives back the memory of a burst. No message may be waiting.
  void releaseChunks();
  void chargeCosts();
  void collectIfDue();

  Budget& budget_;
  const Code& code_;
  std::span<const LinearRule> rules_;
  Shared shared_;
  Graph graph_;
  std::optional<Customs> customs_;
  std::int64_t knownHere_ = 0;
  NodeQueue queue_{code_};
  std::vector<std::unique_ptr<Worker>> workers_;
  std::unique_ptr<Threads> threads_;
  std::vector<std::uint32_t> axioms_;  ///< Those that have yet to run.
  std::vector<Node*> round_;
  std::vector<Node*> changed_;
  std::vector<Word> values_;
  std::uint64_t lastRoundSteps_ = 0;
  std::size_t keptBytes_ = 0;
  std::size_t keptNodes_ = 0;
};

}  // namespace retex::rete::linear
