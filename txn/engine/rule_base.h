#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "parser/meld/meld.h"
#include "rete/compile/compile.h"
#include "retex/engine.h"
#include "txn/instances/scheduler.h"

namespace retex::txn {

/// The loaded rule files and the shapes of goals, and what they compile to.
class RuleBase final : public rete::Trail::Part {
 public:
  struct Version {
    rete::Sources sources;
    std::shared_ptr<const rete::Compiled> compiled = std::make_shared<rete::Compiled>();
  };

  RuleBase(World& world, Scheduler& scheduler, const Options& options);

  void registerBuiltin(Builtin builtin);
  /// Before any rules are loaded.
  void setTense(rete::Tense tense) { current_.sources.tense = tense; }
  /// Has `rewrite` change what each later version compiles to, before it is installed.
  void setRewrite(std::function<void(rete::Compiled&)> rewrite) { rewrite_ = std::move(rewrite); }

  /// Applies the batch's loads and unloads of rule files, if it has any. The goals of queries go, so they must have no
  /// memos. Throws `Error`.
  void change(const Batch& batch);
  // Each of these throws `Error` for a bad goal.
  [[nodiscard]] rete::Query read(std::string_view goal, bool predicatesVary = false) const;
  [[nodiscard]] Columns columnsOf(rete::Query query) const;
  [[nodiscard]] rete::Question questionOf(rete::Query query, rete::Goal::Kind kind) const;
  [[nodiscard]] rete::Question standingQuestion(std::string_view goal) const;

  /// Null if no goal of this shape is in the network.
  [[nodiscard]] const rete::CompiledGoal* find(const std::string& shape) const;
  /// Compiles the rules with one more goal, and without those that are `unused`. Throws `Error`.
  [[nodiscard]] Version withGoal(std::optional<rete::Goal> goal, const std::function<bool(const rete::Goal&)>& unused);
  void installGoals(Version version) { install(std::move(version), false); }
  /// Fills an empty rule base.
  void restore(std::span<const SentFile> files, std::vector<rete::Declaration> retained);
  /// What `change` would install.
  [[nodiscard]] rete::Compiled preview(const Batch& batch) const;

  [[nodiscard]] const rete::Compiled& compiled() const { return *current_.compiled; }
  [[nodiscard]] const std::shared_ptr<const rete::Compiled>& shared() const { return current_.compiled; }
  [[nodiscard]] const rete::Sources& sources() const { return current_.sources; }
  [[nodiscard]] bool changedInThisCommit() const { return previous_.has_value(); }
  void markTerms(const rete::Terms::Marker& mark) const;

  void keep() override { previous_.reset(); }
  void undo() override;

 private:
  [[nodiscard]] rete::Sources changedSources(const Batch& batch) const;
  [[nodiscard]] Version versionOf(rete::Sources sources) const;
  void install(Version version, bool rulesChanged);
  [[nodiscard]] std::vector<rete::FactRef> pushedFacts(const rete::Declaration& relation, std::size_t most) const;
  void supportStatedFacts(const rete::Compiled& compiled, const rete::Compiled& other, int change);
  void checkPushedFacts(const rete::Schema& schema) const;

  World& world_;
  Scheduler& scheduler_;
  rete::Functors functors_;
  parser::MeldSettings meldSettings_;
  std::function<void(rete::Compiled&)> rewrite_;
  Version current_;
  std::optional<Version> previous_;
  std::uint64_t goalCount_ = 0;
};

/// Whether the change loads or unloads rules. Throws `Error` for a file of no known kind.
bool changesRules(const Batch::Change& change);

}  // namespace retex::txn
