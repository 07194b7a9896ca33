#pragma once

#include <map>
#include <memory>

#include "retex/engine.h"
#include "txn/engine/rule_base.h"
#include "txn/insight/token_count.h"

namespace retex::txn {

/// Gathers the `Trace` of each commit. Plain rules run in batches and keep no tokens, so their part is found by
/// counting tokens whenever an instance has changed something, and comparing.
class Tracer final : public Witness {
 public:
  Tracer(Instances& instances, const RuleBase& rules);

  /// When the listeners are told.
  Trace finish(const Commit& commit);

  void onStep(Move move, const Script& script, std::size_t step, const Values& bindings) override;
  void onInstance(Fate fate, InstanceId id) override;
  void onRest() override;

 private:
  using Kind = Trace::Event::Kind;
  static constexpr std::size_t kMostEvents = 2000;
  static constexpr std::size_t kComparedTokens = 100;
  static constexpr std::uint64_t kWorkPerCommit = 4'000'000;

  std::vector<TokenCounter::Tokens> compareTokens();
  void addDifference(Kind kind, std::size_t node, const TokenCounter::Tokens& has, const TokenCounter::Tokens& lacks);
  void add(Kind kind, const Script& script, std::size_t step, const Values& bindings);
  void addCalls(std::optional<std::size_t> asking);
  [[nodiscard]] bool isFull();

  Instances& instances_;
  const RuleBase& rules_;
  Conditions conditions_{instances_};
  std::shared_ptr<const rete::Compiled> compiled_;  ///< What `counter_` and the events refer to.
  std::unique_ptr<TokenCounter> counter_;
  std::map<std::string, TokenCounter::Tokens> last_;  ///< By the signature of the node.
  std::map<std::uint64_t, std::string> callers_;      ///< The same, by standing call.

  Trace trace_;
  std::uint64_t work_ = kWorkPerCommit;
  bool changed_ = true;  ///< Since the tokens were last compared.
  std::size_t callsSeen_ = 0;
  std::size_t firstStep_ = 0;
  std::optional<std::size_t> lastReached_;
};

}  // namespace retex::txn
