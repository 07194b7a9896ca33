#pragma once

#include <map>
#include <memory>
#include <vector>

#include "rete/compile/compile.h"
#include "txn/instances/world.h"

namespace retex::txn {

/// A constant, or a slot of an instance's bindings. With neither it is a wildcard.
struct Operand {
  static constexpr std::uint32_t kNoSlot = ~std::uint32_t{0};

  Term constant;
  std::uint32_t slot = kNoSlot;

  [[nodiscard]] Term in(const Values& bindings) const { return slot == kNoSlot ? constant : bindings[slot]; }
};

/// A step whose variables are slots and whose relation is a table.
struct Action {
  rete::Step::Kind kind = rete::Step::Kind::Match;
  rete::Relation relation = rete::kTriples;
  std::vector<Operand> operands;
  std::size_t inputs = 0;
  std::vector<Action> body;
  const rete::Step* step = nullptr;
  const rete::Declaration* external = nullptr;

  // As in `rete::Exposure`.
  bool exposed = false;
  bool fed = false;
  std::vector<Action> cone;

  [[nodiscard]] bool isCondition() const;
  /// Unbound slots give no term.
  [[nodiscard]] Values in(const Values& bindings) const {
    Values values(operands.size(), boost::container::default_init);
    Term* value = values.data();
    for (const Operand& operand : operands) *value++ = operand.in(bindings);
    return values;
  }
};

/// Turns steps into actions, giving each variable a slot. The steps must outlive the actions.
class ActionWriter {
 public:
  explicit ActionWriter(World& world, std::span<const std::string> variables = {}) : world_(world) {
    for (const std::string& name : variables) slot(name);
  }

  std::vector<Action> actions(std::span<const rete::Step> steps);
  std::uint32_t slot(const std::string& variable);
  [[nodiscard]] const std::vector<std::string>& variables() const { return variables_; }

 private:
  World& world_;
  std::map<std::string, std::uint32_t> slots_;
  std::vector<std::string> variables_;
};

/// What the instances of one transaction run.
struct Script {
  const rete::CheckedRule* rule = nullptr;
  std::size_t order = 0;
  std::uint64_t fingerprint = 0;  ///< Of its identity, and the same in every process.
  Term family;
  Term settledAs;  ///< The name under which settled instances block others.
  rete::Table* keys = nullptr;
  std::vector<std::uint32_t> keySlots;
  std::vector<std::string> variables;  ///< By slot.
  std::vector<Action> steps;
  std::vector<Action> head;
  std::size_t firstTransition = 0;
  /// This many first steps are true exactly while the key is visible, so an instance neither runs nor watches them.
  std::size_t covered = 0;
  std::vector<std::size_t> calls;  ///< The steps that are externals.
  bool exposed = false;            ///< Any step is.
  bool fed = false;
  bool mayBuild = false;  ///< On an instance.

  [[nodiscard]] const rete::Origin& origin() const { return *rule->origin; }
  /// Gives the slots of the key the values of this row of `keys`.
  void bindKey(rete::RowId row, Values& bindings) const {
    const Tuple key = keys->rows().tuple(row);
    for (std::size_t at = 0; at < key.size(); ++at) bindings[keySlots[at]] = key[at];
  }
  /// Among thousands of rules, a run finds its own in no cache. This asks for the parts at once.
  void prefetch() const;
};

/// The scripts of all loaded transactions.
class Scripts {
 public:
  Scripts() = default;
  Scripts(World& world, std::shared_ptr<const rete::Compiled> compiled);

  [[nodiscard]] const std::vector<Script>& all() const { return scripts_; }
  /// The script whose keys are the rows of this table, or null.
  [[nodiscard]] const Script* ofKeys(rete::TableId table) const {
    return table < byKeys_.size() ? byKeys_[table] : nullptr;
  }
  [[nodiscard]] const rete::Schema& schema() const { return compiled_->schema; }
  [[nodiscard]] bool anyExposed() const { return anyExposed_; }
  [[nodiscard]] bool anyFed() const { return anyFed_; }
  [[nodiscard]] bool uses(const rete::Table& table) const { return table.id() < used_.size() && used_[table.id()]; }
  void markTerms(const rete::Terms::Marker& mark) const;

 private:
  void noteUsed(std::span<const Action> actions);

  std::shared_ptr<const rete::Compiled> compiled_ = std::make_shared<rete::Compiled>();
  std::vector<Script> scripts_;
  std::vector<const Script*> byKeys_;
  std::vector<bool> used_;  ///< By table.
  bool anyExposed_ = false;
  bool anyFed_ = false;
};

/// The patterns whose facts instances and linear rules have to hear of.
std::vector<rete::Step> observedBy(rete::Terms& terms, const rete::Compiled& compiled);

}  // namespace retex::txn
