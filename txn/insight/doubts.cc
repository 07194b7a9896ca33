#include "txn/insight/doubts.h"

#include <fmt/format.h>

#include <algorithm>

#include "rete/terms/propositions.h"

namespace retex::txn {
namespace {

class Clashes {
 public:
  Clashes(const World& world, const rete::Schema& schema) : store_(world.store), schema_(schema) {}

  /// `forEachRow` gives the rows to look at.
  template <class ForEachRow>
  void search(const rete::Table& table, const ForEachRow& forEachRow) {
    const rete::Declaration* declaration = schema_.find(table.name());
    const rete::Table* opposite = declaration != nullptr && declaration->logical
                                      ? store_.findRelation(rete::negationOf(table.name()), table.rows().arity())
                                      : nullptr;
    if (opposite == nullptr || opposite->visibleCount() == 0) return;
    forEachRow([&](rete::RowId row) {
      if (row == rete::kNoRow) return;
      const FactRef other{opposite->id(), opposite->find(table.rows().columns(row))};
      if (!table.state(row).visible || !store_.visible(other)) return;
      found_.push_back(rete::isNegation(table.name()) ? other : FactRef{table.id(), row});
    });
  }

  Doubts doubts(bool cutShort) && {
    constexpr std::size_t kMostProved = 10;
    std::ranges::sort(found_, {}, &FactRef::bits);
    found_.erase(std::unique(found_.begin(), found_.end()), found_.end());
    Doubts doubts{.contradictionCount = found_.size(), .cutShort = cutShort};
    for (const FactRef fact : std::span(found_).first(std::min(found_.size(), kMostProved))) {
      doubts.contradictions.push_back({store_.table(fact.table).name(), store_.read(fact)});
    }
    return doubts;
  }

 private:
  const rete::Store& store_;
  const rete::Schema& schema_;
  std::vector<FactRef> found_;
};

}  // namespace

Doubts doubtsMet(const World& world, const rete::Schema& schema, const Reader::Use& use) {
  if (!schema.hasPredicates()) return {};
  Clashes clashes(world, schema);
  for (const rete::Table* table : world.store.changedTables()) {
    clashes.search(*table, [&](const auto& visit) {
      table->forEachChange([&](rete::RowId row, const rete::RowState&) { visit(row); });
    });
  }
  const rete::Answers& answers = use.answers;
  if (const rete::Table* table =
          answers.hasTruth ? world.store.findRelation(answers.factsOf.value_or(""), answers.arity - 1) : nullptr) {
    Values pattern(answers.arity + 1);
    pattern[0] = use.number;
    std::vector<FactRef> rows;
    world.store.match(world.store.findRelation(answers.relation, pattern.size()), view(pattern), rows);
    clashes.search(*table, [&](const auto& visit) {
      for (const FactRef row : rows) visit(table->find(world.store.read(row).data() + 1));
    });
  }
  return std::move(clashes).doubts(world.evaluator.isCutShort());
}

Doubts allDoubts(const World& world, const rete::Schema& schema) {
  Clashes clashes(world, schema);
  world.store.forEachTable([&](const rete::Table& table) {
    clashes.search(table, [&](const auto& visit) {
      for (rete::RowId row = 0; row < table.rows().size() && rete::isNegation(table.name()); ++row) visit(row);
    });
  });
  return std::move(clashes).doubts(world.evaluator.isCutShort());
}

std::vector<Diagnostic> warningsOf(const rete::Terms& terms, const Doubts& doubts,
                                   const std::function<Explanation(const std::string&, const Values&)>& explain) {
  std::vector<Diagnostic> warnings;
  const auto warn = [&](std::string message) { warnings.push_back(rete::Place().warning(std::move(message))); };
  if (doubts.cutShort) warn("the answers may be incomplete: a function term would nest deeper than --max-depth allows");
  for (const auto& [predicate, arguments] : doubts.contradictions) {
    std::string message = "contradiction: ";
    rete::appendProposition(message, terms, predicate, view(arguments));
    warn(message + " is both true and false");
    for (const std::string& relation : {predicate, rete::negationOf(predicate)}) {
      std::ranges::copy(explain(relation, arguments).sentences, std::back_inserter(warnings.back().details));
    }
  }
  if (const std::size_t more = doubts.contradictionCount - doubts.contradictions.size(); more != 0) {
    warn(fmt::format("and {} more contradictions", more));
  }
  return warnings;
}

}  // namespace retex::txn
