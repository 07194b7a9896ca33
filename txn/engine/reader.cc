#include "txn/engine/reader.h"

#include "rete/terms/print.h"

namespace retex::txn {

class Reader::Row final : public RowView {
 public:
  Row(const Reader& reader, const rete::Table& table, rete::RowId row)
      : terms_(reader.world_.terms), values_(reader.world_.store.read({table.id(), row})) {
    if (!reader.answers_) {
      relation_ = &table.name();
    } else if (reader.answers_->factsOf) {
      relation_ = &*reader.answers_->factsOf;
    }
  }

  void appendTo(std::string& out) const override {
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
  const rete::Terms& terms_;
  Values values_;
  const std::string* relation_ = nullptr;  ///< Null for an answer that is no fact.
};

Reader::Reader(const World& world, const Selection& selection, const rete::Prefixes& prefixes)
    : world_(world), includePushed_(selection.includePushed) {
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

template <class Visit>
void Reader::forEachSelected(const Visit& visit) const {
  world_.store.forEachTable([&](const rete::Table& table) {
    if (!selects(table)) return;
    for (rete::RowId row = 0; row < table.rows().size(); ++row) {
      if (selects(table, row, table.state(row))) visit(table, row);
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
        if (selects(*table, row, added ? after : before) && !selects(*table, row, added ? before : after)) {
          visit(added, Row(*this, *table, row));
        }
      });
    }
  }
}

}  // namespace retex::txn
