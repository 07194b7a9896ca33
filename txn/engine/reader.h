#pragma once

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
  Reader(const World& world, const Selection& selection, const rete::Prefixes& prefixes);
  Reader(const World& world, rete::Answers answers) : world_(world), answers_(std::move(answers)) {}

  void forEachVisible(const RowVisitor& visit) const;
  [[nodiscard]] std::uint64_t count() const;
  /// The net changes of the open commit.
  void forEachChange(const ChangeVisitor& visit) const;

 private:
  class Row;

  [[nodiscard]] bool selects(const rete::Table& table) const;
  [[nodiscard]] bool selects(const rete::Table& table, rete::RowId row, const rete::RowState& state) const;
  template <class Visit>
  void forEachSelected(const Visit& visit) const;

  const World& world_;
  std::optional<rete::Answers> answers_;
  bool includePushed_ = true;
  std::set<std::string, std::less<>> names_;  ///< Of relations and predicates. Empty: all.
};

}  // namespace retex::txn
