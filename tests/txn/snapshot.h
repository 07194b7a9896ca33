#pragma once

#include <optional>

#include "tests/txn/model.h"
#include "txn/engine/committer.h"

namespace retex::test {

/// What the engine claims of its instances, as a witness that the model checks against the design's invariants.
class Snapshot {
 public:
  /// `universe` has every fact that can be pushed or inserted.
  Snapshot(txn::Committer& engine, std::vector<model::Rule> program, const model::Facts& universe);

  [[nodiscard]] const model::Facts& pushed() const { return pushed_; }
  /// The facts that follow from the pushes and from the effects of the holding instances.
  [[nodiscard]] model::Facts facts() const { return factsWith(everyStep()); }
  [[nodiscard]] std::multiset<std::string> calls() const;
  /// One line for each holding instance.
  [[nodiscard]] std::multiset<std::string> holders() const;

  /// A condition of a holding instance that is false, whichever excused changes are set aside.
  [[nodiscard]] std::optional<std::string> falseCondition() const;
  /// A holding instance that only a circle of instances holds up. For plain rules without negation or aggregates.
  [[nodiscard]] std::optional<std::string> circularHolder() const;
  /// A match of the rule whose key no instance holds, and that passes unless the outside refuses a call.
  [[nodiscard]] std::optional<std::string> couldPass(const model::Rule& rule, const Lines& refused) const;

 private:
  struct Holder {
    const model::Rule* rule;
    model::Bindings bindings;
  };
  /// A step of a holder. Its head is the step after its body.
  struct Act {
    std::size_t holder;
    std::size_t step;
  };
  struct Support {
    model::Atom fact;
    std::optional<Act> supplier;  ///< None: a push.
    std::optional<Act> taker;
    bool isHead = false;
  };
  /// By holder: how many of its steps are in force.
  using Progress = std::vector<std::size_t>;

  [[nodiscard]] Progress everyStep() const { return Progress(holders_.size(), ~std::size_t{0}); }
  [[nodiscard]] model::Facts factsWith(const Progress& progress) const;
  [[nodiscard]] std::optional<Act> deleteBy(std::optional<std::size_t> holder, const model::Atom& fact,
                                            std::optional<Act> after) const;
  [[nodiscard]] bool mayFeed(const model::Atom& fact, const model::Atom& pattern) const;
  [[nodiscard]] std::vector<std::size_t> mayBuildOn(std::size_t holder) const;
  [[nodiscard]] bool passes(const model::Rule& rule, std::size_t step, const model::Bindings& bindings,
                            const model::Facts& open, const Lines& refused) const;
  [[nodiscard]] std::string describe(const Holder& holder) const;

  std::vector<model::Rule> program_;
  std::map<std::string, std::vector<model::Argument>> keys_;  ///< By rule.
  std::vector<Holder> holders_;
  std::vector<Support> supports_;
  model::Facts pushed_;
};

}  // namespace retex::test
