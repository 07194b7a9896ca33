#include "txn/engine/reader.h"

#include "rete/terms/print.h"

namespace retex::txn {

class Reader::Row final : public RowView {
 public:
  Row(const Reader& reader, const rete::Table& table, rete::RowId row)
      : reader_(reader),
        table_(table),
        terms_(reader.world_.terms),
        values_(reader.world_.store.read({table.id(), row})) {
    if (!reader.answers_) {
      relation_ = &table.name();
    } else if (reader.answers_->factsOf) {
      relation_ = &*reader.answers_->factsOf;
    }
  }

  void appendTo(std::string& out) const override {
    const rete::Declaration* declaration = reader_.declarationOf(table_);
    if (declaration != nullptr && declaration->use == rete::Declaration::Use::Persistent) out += '!';
    if (declaration != nullptr && declaration->valued) return rete::appendItem(out, terms_, *relation_, view(values_));
    if (relation_ != nullptr) return rete::appendFact(out, terms_, *relation_, view(values_));
    for (std::size_t at = 0; at < values_.size(); ++at) {
      if (at != 0) out += '\t';
      rete::appendTerm(out, terms_, values_[at]);
    }
  }

  [[nodiscard]] Fact toFact() const override {
    Fact fact{relation_ == nullptr ? "?" : *relation_, {}};
    for (const Term value : values_) fact.arguments.push_back(terms_.toValue(value));
    return fact;
  }

 private:
  const Reader& reader_;
  const rete::Table& table_;
  const rete::Terms& terms_;
  Values values_;
  const std::string* relation_ = nullptr;  ///< Null for an answer that is no fact.
};

Reader::Reader(const World& world, const rete::Compiled& compiled, rete::Answers answers)
    : world_(world), schema_(compiled.schema), answers_(std::move(answers)) {
  const rete::Declaration* declaration = answers_->factsOf ? schema_.find(*answers_->factsOf) : nullptr;
  if (declaration == nullptr || declaration->use != rete::Declaration::Use::Linear) return;
  answered_ = world.store.findRelation(declaration->name, answers_->arity);
}

Reader::Reader(const World& world, const rete::Compiled& compiled, const Selection& selection)
    : world_(world), schema_(compiled.schema), includePushed_(selection.includePushed) {
  const rete::Prefixes& prefixes = compiled.prefixes;
  for (const std::string& name : selection.only) {
    names_.insert(name.starts_with('<') && name.ends_with('>') ? name.substr(1, name.size() - 2) : name);
    const std::size_t colon = name.find(':');
    const auto prefix = colon == std::string::npos ? prefixes.end() : prefixes.find(name.substr(0, colon));
    if (prefix != prefixes.end()) names_.insert(prefix->second + name.substr(colon + 1));
  }
}

bool Reader::selects(const rete::Table& table) const {
  if (answers_) return table.name() == answers_->relation;
  if (!table.predicate()) return !table.hidden() && (names_.empty() || names_.contains(table.name()));
  return world_.terms.kind(table.predicate()) == rete::TermKind::Iri &&
         (names_.empty() || names_.contains(world_.terms.text(table.predicate())));
}

bool Reader::selects(const rete::Table& table, rete::RowId row, const rete::RowState& state) const {
  if (!state.visible || (!includePushed_ && state.pushed && !state.concluded)) return false;
  const Term* values = table.rows().columns(row);
  if (table.predicate()) return rete::isNTriple(world_.terms, values[0], table.predicate(), values[1]);
  return !answers_ || answers_->factsOf != "" || rete::isNTriple(world_.terms, values[0], values[1], values[2]);
}

const rete::Declaration* Reader::declarationOf(const rete::Table& table) const {
  if (std::exchange(lastTable_, &table) == &table) return lastDeclaration_;
  return lastDeclaration_ = schema_.find(answers_ ? answers_->factsOf.value_or("") : table.name());
}

FactRef Reader::originalOf(const rete::Table& table, rete::RowId row) const {
  if (!answers_) return {table.id(), row};
  return answered_ == nullptr ? FactRef() : world_.store.find(answered_, table.rows().tuple(row));
}

template <class Visit>
void Reader::forEachSelected(const Visit& visit) const {
  world_.store.forEachTable([&](const rete::Table& table) {
    if (!selects(table)) return;
    for (rete::RowId row = 0; row < table.rows().size(); ++row) {
      if (!selects(table, row, table.state(row))) continue;
      const std::uint64_t extra = world_.copies.empty() ? 0 : world_.copies.extraOf(originalOf(table, row));
      for (std::uint64_t copy = 0; copy <= extra; ++copy) visit(table, row);
    }
  });
}

void Reader::forEachVisible(const RowVisitor& visit) const {
  forEachSelected([&](const rete::Table& table, rete::RowId row) { visit(Row(*this, table, row)); });
}

std::uint64_t Reader::count() const {
  std::uint64_t total = 0;
  forEachSelected([&](const rete::Table&, rete::RowId) { ++total; });
  return total;
}

void Reader::forEachChange(const ChangeVisitor& visit) const {
  for (const bool added : {false, true}) {
    for (const rete::Table* table : world_.store.changedTables()) {
      if (!selects(*table)) continue;
      table->forEachChange([&](rete::RowId row, const rete::RowState& before) {
        const rete::RowState& after = table->state(row);
        if (!selects(*table, row, added ? after : before) || selects(*table, row, added ? before : after)) return;
        const FactRef original = world_.copies.empty() ? FactRef() : originalOf(*table, row);
        const std::uint64_t extra = added ? world_.copies.extraOf(original) : world_.copies.extraBefore(original);
        for (std::uint64_t copy = 0; copy <= extra; ++copy) visit(added, Row(*this, *table, row));
      });
    }
    if (!world_.copies.empty()) forEachChangeOfCopies(added, visit);
  }
}

/// Of the facts that were there before, and still are.
void Reader::forEachChangeOfCopies(bool added, const ChangeVisitor& visit) const {
  for (const rete::Table* table : world_.store.changedTables()) {
    if (answers_ ? table != answered_ : !selects(*table)) continue;
    const rete::Table& shown = answers_ ? *world_.store.findRelation(answers_->relation, answers_->arity) : *table;
    table->forEachChange([&](rete::RowId row, const rete::RowState& before) {
      std::uint64_t more = world_.copies.extraOf({table->id(), row});
      std::uint64_t fewer = world_.copies.extraBefore({table->id(), row});
      if (!added) std::swap(more, fewer);
      if (more <= fewer || !selects(*table, row, before) || !selects(*table, row, table->state(row))) return;
      const rete::RowId shownRow = shown.find(table->rows().columns(row));
      if (shownRow == rete::kNoRow || !shown.state(shownRow).visible) return;
      for (; more > fewer; --more) visit(added, Row(*this, shown, shownRow));
    });
  }
}

}  // namespace retex::txn
