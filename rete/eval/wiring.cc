#include "rete/eval/wiring.h"

#include "rete/demand/names.h"
#include "rete/eval/waves.h"
#include "rete/terms/vocabulary.h"

namespace retex::rete {

Wiring::Wiring(Terms& terms, Store& store, std::shared_ptr<const Circuit> circuit, Plans::KeyedMemories keyed,
               std::span<const Step> observed, bool apart)
    : circuit_(std::move(circuit)),
      keyed_(std::move(keyed)),
      plans_(terms, store, *circuit_, keyed_, apart),
      inWaves_(Waves::prioritiesOf(*circuit_)) {
  for (const Op& op : plans_.ops()) {
    edit(op.table).asks =
        op.table != nullptr && isQuestion(op.table->name()) && !isHidden(askedRelation(op.table->name()));
    edit(op.table).written |= op.kind == Op::Kind::Derive;
  }
  for (const Op* start : plans_.starts()) edit(start->table).alpha.add(*start, plans_);
  for (const auto& [signature, memory] : keyed_) {
    edit(&memory->results());
    edit(&memory->groups()).groupsOf = memory.get();
    if (!memory->readsLists()) continue;
    for (const std::string_view link : {kRdfFirst, kRdfRest}) {
      edit(&store.predicateTable(terms.iri(link))).listReaders.push_back(memory.get());
    }
  }
  for (const Step& pattern : circuit_->mirrored) {
    Table* mirror = store.relation(statedOf(pattern.name), pattern.arguments.size());
    edit(mirror);
    edit(store.relation(pattern.name, pattern.arguments.size())).mirror = mirror;
  }
  for (const Step& pattern : observed) {
    const bool onePredicate = pattern.name.empty() && !pattern.arguments[1].isVariable();
    edit(onePredicate ? &store.predicateTable(pattern.arguments[1].term)
                      : store.relation(pattern.name, pattern.arguments.size()))
        .observed = true;
  }
  footprints_ = Footprints(*this);
}

Wiring::Outlet& Wiring::edit(const Table* table) {
  if (table == kTriples) return everyTriple_;
  if (table->id() >= outlets_.size()) outlets_.resize(std::size_t{table->id()} + 1);
  outlets_[table->id()].used = true;
  return outlets_[table->id()];
}

void Wiring::scheduleKeyed() const {
  for (const KeyedNode& node : circuit_->keyedNodes) keyed_.at(node.signature)->schedule(node, circuit_->idle.end());
}

}  // namespace retex::rete
