#pragma once

#include <array>
#include <optional>
#include <set>
#include <string>

#include "rete/compile/compile.h"
#include "retex/engine.h"
#include "txn/instances/world.h"

namespace retex::txn {

/// Shows rows of the store to users: the facts of a selection, or the answers of a goal.
class Reader {
 public:
  /// The answers of one use of a goal.
  struct Use {
    rete::Answers answers;
    Term number;
    std::optional<std::vector<Term>> lookup;  ///< If set, the answers are the facts of this pattern.
  };

  Reader(const World& world, const rete::Compiled& compiled, const Selection& selection);
  Reader(const World& world, const rete::Compiled& compiled, const Use& use);

  // Each copy of a linear fact, and of an answer of SPARQL, is a row.
  void forEachVisible(const RowVisitor& visit) const;
  void visitIfSelected(FactRef fact, const RowVisitor& visit) const;
  [[nodiscard]] std::uint64_t count() const;
  /// The net changes of the open commit.
  void forEachChange(const ChangeVisitor& visit) const;
  /// For a use: it need look at no other rows of the answers than these, each of which has come or gone.
  void narrowTo(std::span<const rete::RowId> changed) { changed_ = changed; }

 private:
  class Row;

  [[nodiscard]] bool selects(const rete::Table& table) const;
  /// `before`: as of the start of the commit.
  [[nodiscard]] bool selects(const rete::Table& table, rete::RowId row, const rete::RowState& state,
                             bool before = false) const;
  [[nodiscard]] bool shows(Term subject, Term predicate, Term object, bool before) const;
  void findHiddenNodes();
  template <class Visit>
  void forEachCandidate(const Visit& visit) const;
  [[nodiscard]] const rete::Declaration* declarationOf(const rete::Table& table) const;
  /// The fact that has the row's copies, if it may have any.
  [[nodiscard]] FactRef originalOf(const rete::Table& table, rete::RowId row) const;
  void forEachChangeOfCopies(bool added, const ChangeVisitor& visit) const;
  /// Answers that are equal but for hidden columns cancel, if one comes and another goes.
  void forEachNetChange(const ChangeVisitor& visit) const;
  [[nodiscard]] const rete::Presentation* presentation() const {
    return answers_ && answers_->presentation ? &*answers_->presentation : nullptr;
  }
  template <class Visit>
  void forEachSelected(const Visit& visit) const;

  const World& world_;
  const rete::Schema& schema_;
  const rete::Compiled& compiled_;
  std::optional<rete::Answers> answers_;
  rete::Table* answerRows_ = nullptr;
  Term number_;
  std::span<const rete::RowId> changed_;
  std::string negation_;
  std::optional<std::pair<rete::Relation, std::vector<Term>>> lookup_;
  rete::Table* answered_ = nullptr;  ///< The linear relation of a goal that is one pattern.
  bool includePushed_ = true;
  mutable const rete::Table* lastTable_ = nullptr;
  mutable const rete::Declaration* lastDeclaration_ = nullptr;
  std::set<std::string, std::less<>> names_;       ///< Of relations and predicates. Empty: all.
  std::array<std::set<std::uint32_t>, 2> hidden_;  ///< The values of `hide`: now, and before the commit.
};

}  // namespace retex::txn
