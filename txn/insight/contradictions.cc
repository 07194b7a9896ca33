#include "txn/insight/contradictions.h"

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

  std::vector<FactRef> distinct() && {
    std::ranges::sort(found_, {}, &FactRef::bits);
    found_.erase(std::unique(found_.begin(), found_.end()), found_.end());
    return std::move(found_);
  }

 private:
  const rete::Store& store_;
  const rete::Schema& schema_;
  std::vector<FactRef> found_;
};

std::string indented(const Explanation& proof) {
  std::string text;
  for (const std::string& sentence : proof.sentences) text += "\n  " + sentence;
  return text;
}

}  // namespace

std::vector<FactRef> contradictionsMet(const World& world, const rete::Schema& schema, const Reader::Use& use) {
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
  return std::move(clashes).distinct();
}

std::vector<FactRef> allContradictions(const World& world, const rete::Schema& schema) {
  Clashes clashes(world, schema);
  world.store.forEachTable([&](const rete::Table& table) {
    clashes.search(table, [&](const auto& visit) {
      for (rete::RowId row = 0; row < table.rows().size() && rete::isNegation(table.name()); ++row) visit(row);
    });
  });
  return std::move(clashes).distinct();
}

std::vector<Diagnostic> describeContradictions(
    const World& world, std::span<const FactRef> facts,
    const std::function<Explanation(rete::Relation, const Values&)>& explain) {
  constexpr std::size_t kMostProved = 10;
  std::vector<Diagnostic> warnings;
  for (const FactRef fact : facts.first(std::min(facts.size(), kMostProved))) {
    rete::Table& table = world.store.table(fact.table);
    const Values values = world.store.read(fact);
    std::string proposition;
    rete::appendProposition(proposition, world.terms, table.name(), view(values));
    const rete::Relation negation = world.store.findRelation(rete::negationOf(table.name()), values.size());
    const std::string proofs = indented(explain(&table, values));
    warnings.push_back(rete::Place().warning(fmt::format("contradiction: {} is both true and false{}{}", proposition,
                                                         proofs, indented(explain(negation, values)))));
  }
  if (facts.size() > kMostProved) {
    warnings.push_back(rete::Place().warning(fmt::format("and {} more contradictions", facts.size() - kMostProved)));
  }
  return warnings;
}

}  // namespace retex::txn
