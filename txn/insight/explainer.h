#pragma once

#include <deque>
#include <map>

#include "txn/insight/prover.h"
#include "txn/insight/rollback_log.h"
#include "txn/instances/scheduler.h"

namespace retex::txn {

/// Answers one question. It runs instances to see where they stop, so the trail must be undone afterwards.
class Explainer {
 public:
  Explainer(Scheduler& scheduler, const rete::Compiled& compiled, const RollbackLog& rollbacks, Inquirer& inquirer)
      : scheduler_(scheduler), compiled_(compiled), rollbacks_(rollbacks), inquirer_(inquirer) {}

  /// An item may lack its value. The answer is void unless the inquirer is complete afterwards.
  Explanation explain(rete::Relation relation, const Values& fact) &&;

 private:
  using Node = Explanation::Node;
  /// Under rules such as those of RDFS, every missing triple has many more behind it.
  static constexpr std::size_t kMostReasons = 40;
  static constexpr std::size_t kMostInstances = 5;
  static constexpr std::uint64_t kWorkPerRule = 2'000'000;
  /// A few seconds. In the daemon, commits wait meanwhile.
  static constexpr std::uint64_t kWorkPerQuestion = 100'000'000;

  struct Question {
    std::size_t node;
    rete::Relation relation;
    Values pattern;
  };
  /// The furthest that a search got.
  struct Stop {
    std::size_t step = 0;
    Values bindings;
    bool unanswered = false;  ///< The rules fail on the step's question.
  };
  class FurthestStep;

  static bool agree(Tuple left, Tuple right);
  static Values keyIn(const Script& script, const Values& bindings);
  /// A search that stops at such a step has failed at the pattern, as the user wrote it.
  static bool isInPattern(const Script& script, std::size_t step);

  std::size_t addNode(Node node);
  /// Puts the question below `node`, unless it is one of those above.
  void ask(Node& node, rete::Relation relation, const Values& pattern);
  [[nodiscard]] bool isAbove(std::size_t node) const;
  bool hasMatch(rete::Relation relation, const Values& pattern);
  bool dependsOnInstances(rete::Relation relation, const Values& pattern);
  void answer(Question question);
  bool describeOtherValue(const Question& question);
  bool describeOpposite(const Question& question);
  std::size_t describeLink(const Script& script, const Stop& stop);
  std::optional<std::size_t> describeBoundTest(const Script& script, const Values& wanted);
  std::string describeRemovers(const Question& question);
  void addTakers(const Question& question, std::vector<std::size_t>& reasons);
  void addRule(const RuleBook::Giver& giver, const Values& wanted, bool taken, std::vector<std::size_t>& reasons);
  void addRollbacks(const Script& script, const Values& wanted, std::vector<std::size_t>& reasons);
  std::size_t describeRollback(const Script& script, const RollbackLog::Entry& entry);
  std::size_t describeInstance(const RuleBook::Giver& giver, InstanceId id, const Values& wanted);
  std::optional<Stop> findRefusal(InstanceId id, const Values& wanted);
  std::size_t describeFromWithin(InstanceId id, const Stop& stop);
  std::size_t describeStop(Node::Kind kind, const Script& script, const Stop& stop, std::string note);
  void explainMatch(Node& node, const Script& script, const Stop& stop);
  void explainClock(Node& node, const rete::Clock& clock, Values answer);
  Stop search(const Script& script, const Values& wanted);

  Scheduler& scheduler_;
  const rete::Compiled& compiled_;
  const RollbackLog& rollbacks_;
  Inquirer& inquirer_;
  Instances& instances_ = scheduler_.instances();
  World& world_ = instances_.world;
  Explanation out_;
  RuleBook book_{instances_, compiled_};
  Solver solver_{instances_, kWorkPerQuestion, &inquirer_};
  Prover prover_{instances_, book_, solver_, out_};
  std::deque<Question> questions_;
  /// Nodes by their text, and by the instance whose own changes were in force for the answer.
  std::map<std::pair<InstanceId, std::string>, std::size_t> asked_;
  std::vector<std::size_t> answering_;
  InstanceId within_ = 0;  ///< Halfway through its steps. No other may run meanwhile, and nothing can be proved.
  std::size_t reasonCount_ = 0;
};

}  // namespace retex::txn
