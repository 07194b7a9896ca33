#include "txn/engine/inquiry.h"

#include "rete/demand/names.h"
#include "rete/program/steps.h"

namespace retex::txn {

class Inquiry::Follower final : public rete::Search {
 public:
  Follower(Inquiry& inquiry, const rete::Compiled& compiled, const Reader& reader, bool isMonotone, Tuple goalValues)
      : Search(
            inquiry.options_.strategy.value_or(Strategy::Breadth),
            [this](FactRef question) { return estimates_ ? estimates_->of(question) : 0; }, isMonotone),
        inquiry_(inquiry),
        compiled_(compiled),
        reader_(reader) {
    if (inquiry.options_.strategy == Strategy::Cost) estimates_.emplace(inquiry.world_, compiled, goalValues);
  }

  bool onMoved(const rete::Table& table, std::span<const FactRef> facts, bool rose) override {
    for (const FactRef fact : facts) {
      if (inquiry_.options_.trace) trace(table, fact, rose);
      if (rose && monotone) reader_.visitIfSelected(fact, [this](const RowView& row) { inquiry_.give(row, true); });
    }
    return !inquiry_.hasEnough();
  }

 private:
  void trace(const rete::Table& table, FactRef fact, bool rose) const {
    rete::Store& store = inquiry_.world_.store;
    if (!table.hidden()) return say(rose ? "I conclude " : "I take back ", table.name(), view(store.read(fact)));
    if (!rose || !rete::isQuestion(table.name()) || rete::isHidden(rete::askedRelation(table.name()))) return;
    const auto [relation, pattern] = askedBy(store, fact);
    say("I wonder if ", relation, view(pattern));
    std::vector<FactRef> known;
    store.match(store.relation(relation, pattern.size()), view(pattern), known);
    for (const FactRef answer : known) say("I know ", relation, view(store.read(answer)));
  }

  void say(std::string sentence, std::string_view relation, Tuple values) const {
    rete::appendFact(sentence, inquiry_.world_.terms, compiled_.schema.find(relation), relation, values);
    inquiry_.options_.trace(sentence);
  }

  Inquiry& inquiry_;
  const rete::Compiled& compiled_;
  const Reader& reader_;
  std::optional<Estimates> estimates_;
};

bool Inquiry::search(const rete::Compiled& compiled, const rete::Reach& reach, const Reader::Use& use,
                     Tuple goalValues) {
  if (!followsSearch() || !reach.asks) {
    world_.evaluator.propagate();
    return true;
  }
  const Reader reader(world_, compiled, use);
  Follower follower(*this, compiled, reader, reach.monotone, goalValues);
  world_.evaluator.propagate(follower);
  return !hasEnough();
}

void Inquiry::finish(const Reader& reader) {
  reader.forEachVisible([this](const RowView& row) { give(row, false); });
}

void Inquiry::give(const RowView& row, bool early) {
  if (hasEnough()) return;
  if (early || !givenEarly_.empty()) {
    std::string line;
    row.appendTo(line);
    if (early ? !givenEarly_.insert(line).second : givenEarly_.erase(line) != 0) return;
  }
  ++given_;
  visit_(row);
}

}  // namespace retex::txn
