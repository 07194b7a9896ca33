#include "txn/engine/reader.h"

#include <atomic>
#include <map>

#include "rete/terms/intern_table.h"
#include "rete/terms/print.h"
#include "rete/terms/propositions.h"
#include "rete/terms/unbound.h"
#include "txn/engine/arrangement.h"
#include "txn/engine/shared_printing.h"

namespace retex::txn {

namespace {

bool isResource(rete::TermKind kind) { return kind == rete::TermKind::Iri || kind == rete::TermKind::Blank; }

/// What `Reader::selects` takes of these rows when no fact has copies, is hidden or is on demand.
std::uint64_t countRows(const rete::Table& table, rete::RowId first, rete::RowId end, const rete::InternTable& terms,
                        bool includePushed) {
  const bool holdsTriples = static_cast<bool>(table.predicate());
  const auto kindOf = [&](Term term) { return term.isInline() ? rete::TermKind::Integer : terms.kindAt(term.value()); };
  const rete::Rows& rows = table.rows();
  std::uint64_t total = 0;
  for (rete::RowId row = first; row < end; ++row) {
    const rete::RowState state = rows.state(row);
    if (!state.visible || (!includePushed && state.pushed && !state.concluded)) continue;
    const Term* values = rows.columns(row);
    if (!holdsTriples || (isResource(kindOf(values[0])) && kindOf(values[1]) != rete::TermKind::Compound)) ++total;
  }
  return total;
}

}  // namespace

class Reader::Row final : public RowView {
 public:
  Row(const Reader& reader, const rete::Table& table, rete::RowId row)
      : reader_(reader),
        table_(table),
        terms_(reader.world_.terms),
        values_(reader.world_.store.read({table.id(), row})) {
    if (!reader.answers_) {
      relation_ = &table.name();
      return;
    }
    values_.erase(values_.begin());
    if (const rete::Presentation* presentation = reader.presentation()) values_.resize(presentation->shown);
    if (reader.answers_->factsOf) relation_ = &*reader.answers_->factsOf;
    if (!reader.answers_->hasTruth) return;
    if (!terms_.asBoolean(values_.back())) relation_ = &reader.negation_;
    values_.pop_back();
  }

  void appendTo(std::string& out) const override {
    const rete::Declaration* declaration = reader_.declarationOf(table_);
    if (declaration != nullptr && declaration->use == rete::Declaration::Use::Persistent) out += '!';
    if (relation_ != nullptr) return rete::appendFact(out, terms_, declaration, *relation_, view(values_));
    for (std::size_t at = 0; at < values_.size(); ++at) {
      if (at != 0) out += '\t';
      if (rete::isUnbound(terms_, values_[at])) continue;
      (reader_.schema_.hasPredicates() && reader_.presentation() == nullptr
           ? rete::appendLogicalTerm
           : rete::appendTerm)(out, terms_, values_[at]);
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

Reader::Reader(const World& world, const rete::Compiled& compiled, const Use& use)
    : world_(world),
      schema_(compiled.schema),
      compiled_(compiled),
      answers_(use.answers),
      answerRows_(world.store.findRelation(use.answers.relation, use.answers.arity + 1)),
      number_(use.number) {
  if (answers_->factsOf == "") findHiddenNodes();
  if (answers_->hasTruth) negation_ = rete::negationOf(answers_->factsOf.value_or(""));
  if (use.lookup) {
    lookup_.emplace(world.store.findRelation(answers_->factsOf.value_or(""), answers_->arity), *use.lookup);
    answers_.reset();
    return;
  }
  const rete::Declaration* declaration = answers_->factsOf ? schema_.find(*answers_->factsOf) : nullptr;
  if (declaration == nullptr || declaration->use != rete::Declaration::Use::Linear) return;
  answered_ = world.store.findRelation(declaration->name, answers_->arity);
}

Reader::Reader(const World& world, const rete::Compiled& compiled, const Selection& selection)
    : world_(world), schema_(compiled.schema), compiled_(compiled), includePushed_(selection.includePushed) {
  findHiddenNodes();
  const rete::Prefixes& prefixes = compiled.prefixes;
  for (const std::string& name : selection.only) {
    if (const rete::Declaration* predicate = schema_.find(name); predicate != nullptr && predicate->logical) {
      names_.insert({predicate->name, rete::isNegation(name) ? predicate->name : rete::negationOf(predicate->name)});
    }
    names_.insert(name.starts_with('<') && name.ends_with('>') ? name.substr(1, name.size() - 2) : name);
    const std::size_t colon = name.find(':');
    const auto prefix = colon == std::string::npos ? prefixes.end() : prefixes.find(name.substr(0, colon));
    if (prefix != prefixes.end()) names_.insert(prefix->second + name.substr(colon + 1));
  }
}

void Reader::findHiddenNodes() {
  const rete::Table* table = world_.store.findRelation(rete::kHiddenNodes, 1);
  if (table == nullptr) return;
  auto& [now, before] = hidden_;
  for (rete::RowId row = 0; row < table->rows().size(); ++row) {
    if (table->state(row).visible) now.insert(table->rows().columns(row)->value());
  }
  before = now;
  table->forEachChange([&](rete::RowId row, const rete::RowState& state) {
    const std::uint32_t node = table->rows().columns(row)->value();
    state.visible ? static_cast<void>(hidden_[1].insert(node)) : static_cast<void>(hidden_[1].erase(node));
  });
}

bool Reader::shows(Term subject, Term predicate, Term object, bool before) const {
  const std::set<std::uint32_t>& hidden = hidden_[before ? 1 : 0];
  return rete::isNTriple(world_.terms, subject, predicate, object) &&
         (hidden.empty() ||
          !(hidden.contains(subject.value()) || hidden.contains(predicate.value()) || hidden.contains(object.value())));
}

bool Reader::selects(const rete::Table& table) const {
  if (answers_) return &table == answerRows_;
  if (!table.predicate()) return !table.hidden() && (names_.empty() || names_.contains(table.name()));
  return world_.terms.kind(table.predicate()) == rete::TermKind::Iri &&
         (names_.empty() || names_.contains(world_.terms.text(table.predicate())));
}

bool Reader::selects(const rete::Table& table, rete::RowId row, const rete::RowState& state, bool before) const {
  if (!state.visible || (!includePushed_ && state.pushed && !state.concluded)) return false;
  const Term* values = table.rows().columns(row);
  if (table.predicate()) return shows(values[0], table.predicate(), values[1], before);
  if (answers_)
    return values[0] == number_ && (answers_->factsOf != "" || shows(values[1], values[2], values[3], before));
  if (state.pushed || lookup_ || compiled_.onDemand.empty()) return true;
  // Which of its facts are there depends on who has asked what.
  const auto onDemand = compiled_.onDemand.find(table.name());
  return onDemand == compiled_.onDemand.end() || onDemand->second.listable;
}

const rete::Declaration* Reader::declarationOf(const rete::Table& table) const {
  if (lastTable_ == &table) return lastDeclaration_;
  lastTable_ = &table;
  return lastDeclaration_ = schema_.find(answers_ ? answers_->factsOf.value_or("") : table.name());
}

FactRef Reader::originalOf(const rete::Table& table, rete::RowId row) const {
  if (!answers_) return {table.id(), row};
  return answered_ == nullptr ? FactRef() : world_.store.find(answered_, table.rows().tuple(row).subspan(1));
}

template <class Visit>
void Reader::forEachSelected(const Visit& visit) const {
  const auto visitCopies = [&](const rete::Table& table, rete::RowId row) {
    if (!selects(table, row, table.state(row))) return;
    const std::uint64_t extra = world_.copies.empty() ? 0 : world_.copies.extraOf(originalOf(table, row));
    for (std::uint64_t copy = 0; copy <= extra; ++copy) visit(table, row);
  };
  if (lookup_) {
    std::vector<FactRef> found;
    world_.store.match(lookup_->first, lookup_->second, found);
    for (const FactRef fact : found) visitCopies(world_.store.table(fact.table), fact.row);
    return;
  }
  if (answers_) {
    Values pattern(answers_->arity + 1);
    pattern[0] = number_;
    std::vector<FactRef> found;
    world_.store.match(answerRows_, view(pattern), found);
    if (!found.empty() && presentation() != nullptr) arrange(world_.terms, *answerRows_, *presentation(), found);
    for (const FactRef answer : found) visitCopies(*answerRows_, answer.row);
    return;
  }
  world_.store.forEachTable([&](const rete::Table& table) {
    if (!selects(table)) return;
    for (rete::RowId row = 0; row < table.rows().size(); ++row) visitCopies(table, row);
  });
}

void Reader::forEachVisible(const RowVisitor& visit) const {
  constexpr rete::RowId kFewestRowsToShare = 1 << 16;
  SharedPrinting shared(world_.threads, visit, [this](FactRef fact, const RowVisitor& look) {
    look(Row(*this, world_.store.table(fact.table), fact.row));
  });
  const rete::Table* present = nullptr;
  bool sharing = false;
  forEachSelected([&](const rete::Table& table, rete::RowId row) {
    if (std::exchange(present, &table) != &table) {
      shared.flush();
      static_cast<void>(declarationOf(table));  // From here on, threads only read what it remembers.
      sharing = !lookup_ && !answers_ && table.rows().size() >= kFewestRowsToShare && world_.threads.count() > 1;
    }
    sharing ? shared.add({table.id(), row}) : visit(Row(*this, table, row));
  });
  shared.flush();
}

void Reader::visitIfSelected(FactRef fact, const RowVisitor& visit) const {
  if (presentation() != nullptr && presentation()->arranges()) return;
  const rete::Table& table = world_.store.table(fact.table);
  if (selects(table) && selects(table, fact.row, table.state(fact.row))) visit(Row(*this, table, fact.row));
}

std::uint64_t Reader::count() const {
  if (lookup_ || answers_ || !world_.copies.empty() || !hidden_[0].empty() || !compiled_.onDemand.empty()) {
    std::uint64_t visited = 0;
    forEachSelected([&](const rete::Table&, rete::RowId) { ++visited; });
    return visited;
  }
  constexpr rete::RowId kRowsPerShare = 1 << 16;
  std::atomic<std::uint64_t> total = 0;
  world_.store.forEachTable([&](const rete::Table& table) {
    if (!selects(table)) return;
    const rete::RowId size = table.rows().size();
    world_.threads.share((size + kRowsPerShare - 1) / kRowsPerShare, [&](int /*thread*/, std::size_t share) {
      const rete::RowId first = share * kRowsPerShare;
      total += countRows(table, first, std::min(size, first + kRowsPerShare), world_.terms.table(), includePushed_);
    });
  });
  return total;
}

/// Each row that may have come or gone, with its state at the start of the commit.
template <class Visit>
void Reader::forEachCandidate(const Visit& visit) const {
  for (const rete::RowId row : changed_) {
    rete::RowState before;
    before.visible = answerRows_->state(row).visible ? 0 : 1;
    visit(*answerRows_, row, before);
  }
  if (!changed_.empty()) return;
  for (const rete::Table* table : world_.store.changedTables()) {
    if (!selects(*table)) continue;
    table->forEachChange([&](rete::RowId row, const rete::RowState& before) { visit(*table, row, before); });
  }
  if (hidden_[0] == hidden_[1]) return;
  world_.store.forEachTable([&](const rete::Table& table) {
    if (!selects(table)) return;
    std::vector<bool> changed(table.rows().size());
    table.forEachChange([&](rete::RowId row, const rete::RowState&) { changed[row] = true; });
    for (rete::RowId row = 0; row < table.rows().size(); ++row) {
      if (!changed[row]) visit(table, row, table.state(row));
    }
  });
}

void Reader::forEachNetChange(const ChangeVisitor& visit) const {
  struct Change {
    rete::RowId row = 0;
    std::int64_t copies = 0;
  };
  // By their bits, so that an answer goes as it was spelt when it came.
  std::map<std::vector<std::uint32_t>, Change> changes;
  forEachCandidate([&](const rete::Table& table, rete::RowId row, const rete::RowState& before) {
    const bool holds = selects(table, row, table.state(row));
    if (holds == selects(table, row, before, true)) return;
    std::vector<std::uint32_t> answer;
    for (const Term value : table.rows().tuple(row).subspan(1, presentation()->shown)) answer.push_back(value.bits());
    changes.try_emplace(std::move(answer), Change{row}).first->second.copies += holds ? 1 : -1;
  });
  for (const bool added : {false, true}) {
    for (const auto& [answer, change] : changes) {
      for (std::int64_t left = added ? change.copies : -change.copies; left > 0; --left) {
        visit(added, Row(*this, *answerRows_, change.row));
      }
    }
  }
}

void Reader::forEachChange(const ChangeVisitor& visit) const {
  if (presentation() != nullptr) return forEachNetChange(visit);
  for (const bool added : {false, true}) {
    forEachCandidate([&](const rete::Table& table, rete::RowId row, const rete::RowState& before) {
      if (selects(table, row, table.state(row)) != added || selects(table, row, before, true) == added) return;
      const FactRef original = world_.copies.empty() ? FactRef() : originalOf(table, row);
      const std::uint64_t extra = added ? world_.copies.extraOf(original) : world_.copies.extraBefore(original);
      for (std::uint64_t copy = 0; copy <= extra; ++copy) visit(added, Row(*this, table, row));
    });
    if (!world_.copies.empty()) forEachChangeOfCopies(added, visit);
  }
}

/// Of the facts that were there before, and still are.
void Reader::forEachChangeOfCopies(bool added, const ChangeVisitor& visit) const {
  for (const rete::Table* table : world_.store.changedTables()) {
    if (answers_ ? table != answered_ : !selects(*table)) continue;
    const rete::Table& shown = answers_ ? *answerRows_ : *table;
    table->forEachChange([&](rete::RowId row, const rete::RowState& before) {
      std::uint64_t more = world_.copies.extraOf({table->id(), row});
      std::uint64_t fewer = world_.copies.extraBefore({table->id(), row});
      if (!added) std::swap(more, fewer);
      if (more <= fewer || !before.visible || !table->state(row).visible) return;
      Values values = world_.store.read({table->id(), row});
      if (answers_) values.insert(values.begin(), number_);
      const rete::RowId shownRow = shown.find(values.data());
      if (shownRow == rete::kNoRow || !selects(shown, shownRow, shown.state(shownRow))) return;
      if (!answers_ && !selects(*table, row, before)) return;
      for (; more > fewer; --more) visit(added, Row(*this, shown, shownRow));
    });
  }
}

}  // namespace retex::txn
