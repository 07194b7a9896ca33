#pragma once

#include <memory>
#include <vector>

#include "rete/compile/compile.h"
#include "txn/instances/ledger.h"

namespace retex::rete::linear {
class Machine;
}  // namespace retex::rete::linear

namespace retex::rete::linear {
class Border;
}

namespace retex::txn {

/// Joins the machine of the linear rules to the store.
///
/// The store has every linear fact between commits, so that plain rules, transactions, subscribers, the trail and the
/// log need know nothing of the machine. Its memories are a cache: a refused commit drops them.
class LinearRules final : public rete::Trail::Part {
 public:
  LinearRules(World& world, Ledger& ledger);
  LinearRules(const LinearRules&) = delete;
  LinearRules& operator=(const LinearRules&) = delete;
  ~LinearRules();

  void configure(unsigned threads, std::uint64_t seed);
  /// Before any rules, on each rank of a cluster. All must then call `run` together.
  void share(rete::linear::Border* border) { border_ = border; }
  /// At most once in a commit, before its other changes. Only the axioms and rules that are new fire on old facts.
  void install(const std::shared_ptr<const rete::Compiled>& compiled);
  /// At the start of a commit.
  void prepare();
  /// The facts in the store have seen the rules already.
  void dropMemories();

  [[nodiscard]] bool uses(const rete::Table& table) const { return predicateOf(table.id()) != kNoPredicate; }
  [[nodiscard]] bool isLinear(rete::Relation relation) const;
  /// A linear fact. It reaches the store once no rule can fire.
  void push(rete::Relation relation, Tuple values);
  /// One copy. False if there is none.
  bool withdraw(rete::Relation relation, Tuple values);
  /// Any fact that has become visible or invisible.
  void follow(FactRef fact) {
    if (predicateOf(fact.table) != kNoPredicate) followOwn(fact);
  }
  /// Fires all that can fire. False if there was nothing to do.
  bool run();
  void markTerms(const rete::Terms::Marker& mark) const;

  void keep() override;
  void undo() override;

 private:
  static constexpr std::uint32_t kNoPredicate = ~std::uint32_t{0};
  struct Version;

  [[nodiscard]] std::uint32_t predicateOf(rete::TableId table) const {
    return table < predicates_.size() ? predicates_[table] : kNoPredicate;
  }
  void use(std::shared_ptr<const Version> version);
  void rebuild(const std::vector<bool>& isNew);
  void followOwn(FactRef fact);
  [[nodiscard]] Values conformed(FactRef fact) const;
  FactRef store(std::uint32_t predicate, Tuple values, bool pushed);
  void consume(FactRef fact);

  World& world_;
  Ledger& ledger_;
  rete::linear::Border* border_ = nullptr;
  unsigned threads_ = 1;
  std::uint64_t seed_ = 0;
  std::shared_ptr<const Version> version_;  ///< Null without linear types.
  std::optional<std::shared_ptr<const Version>> previous_;
  std::vector<std::uint32_t> predicates_;  ///< By table.
  std::unique_ptr<rete::linear::Machine> machine_;
  bool touched_ = false;  ///< By the open commit.
};

}  // namespace retex::txn
