#pragma once

#include <deque>
#include <set>

#include "txn/insight/prover.h"
#include "txn/insight/rollback_log.h"
#include "txn/instances/scheduler.h"

namespace retex::txn {

/// Answers one question. It runs instances to see where they stop, so the trail must be undone afterwards.
class Explainer {
 public:
  Explainer(Scheduler& scheduler, const rete::Compiled& compiled, const RollbackLog& rollbacks)
      : scheduler_(scheduler), compiled_(compiled), rollbacks_(rollbacks) {}

  Explanation explain(rete::Relation relation, const Values& fact) &&;

 private:
  using Node = Explanation::Node;
  /// Under rules such as those of RDFS, every missing triple has many more behind it.
  static constexpr std::size_t kMostReasons = 40;
  static constexpr std::size_t kMostInstances = 5;
  static constexpr std::uint64_t kWorkPerRule = 2'000'000;

  struct Question {
    std::size_t node;
    rete::Relation relation;
    Values pattern;
  };
  /// The furthest that a search got.
  struct Stop {
    std::size_t step = 0;
    Values bindings;
  };

  std::size_t addNode(Node node);
  /// Gives the node, unless the pattern has been asked of already.
  std::optional<std::size_t> ask(rete::Relation relation, const Values& pattern);
  void answer(const Question& question);
  void addTakers(const Question& question, std::vector<std::size_t>& reasons);
  void addRule(const RuleBook::Giver& giver, const Values& wanted, std::vector<std::size_t>& reasons);
  void addRollbacks(const Script& script, const Values& wanted, std::vector<std::size_t>& reasons);
  std::size_t describeRollback(const Script& script, const RollbackLog::Entry& entry);
  std::size_t describeInstance(const RuleBook::Giver& giver, InstanceId id);
  std::size_t describeStop(Node::Kind kind, const Script& script, const Stop& stop, std::string note);
  Stop search(const Script& script, const Values& wanted);

  Scheduler& scheduler_;
  const rete::Compiled& compiled_;
  const RollbackLog& rollbacks_;
  Instances& instances_ = scheduler_.instances();
  World& world_ = instances_.world;
  Explanation out_;
  RuleBook book_{instances_, compiled_};
  Prover prover_{instances_, book_, out_};
  Solver solver_{instances_};
  std::deque<Question> questions_;
  std::set<std::string> asked_;
  std::size_t reasonCount_ = 0;
};

}  // namespace retex::txn
