#include <algorithm>
#include <boost/unordered/unordered_flat_set.hpp>

#include "rete/eval/evaluator_state.h"

namespace retex::rete {

void Evaluator::State::install(std::shared_ptr<const Circuit> circuit, std::span<const Step> observed,
                               const std::function<int(FactRef)>& given) {
  agenda_.wakeAll();
  Plans::KeyedMemories keyed;
  for (const KeyedNode& node : circuit->keyedNodes) {
    const auto kept = wiring_->keyed().find(node.signature);
    keyed[node.signature] = kept != wiring_->keyed().end()
                                ? kept->second
                                : std::make_shared<KeyedMemory>(terms_, store_, agenda_, sweeps_, node, changedKeyed_);
  }
  auto next = std::make_unique<Wiring>(terms_, store_, std::move(circuit), std::move(keyed), observed,
                                       budget_.profiler() != nullptr);
  previous_ = std::exchange(wiring_, std::move(next));
  schedule();
  matchClausesOnlyIn(*previous_, *wiring_, -1);
  for (const auto& [signature, memory] : previous_->keyed()) {
    if (!wiring_->keyed().contains(signature)) memory->withdrawResults();
  }
  matchClausesOnlyIn(*wiring_, *previous_, 1);
  mirrorOnlyIn(*previous_, *wiring_, given, -1);
  mirrorOnlyIn(*wiring_, *previous_, given, 1);
}

void Evaluator::State::schedule() {
  wiring_->scheduleKeyed();
  agenda_.setIdle(wiring_->circuit().idle);
}

void Evaluator::State::mirrorOnlyIn(const Wiring& wiring, const Wiring& other, const std::function<int(FactRef)>& given,
                                    int sign) {
  if (wiring.circuit().mirrored.empty()) return;
  store_.forEachTable([&](const Table& table) {
    Table* mirror = wiring.mirrorOf(table);
    if (mirror == nullptr || other.mirrorOf(table) != nullptr) return;
    for (RowId row = 0; row < table.rows().size(); ++row) {
      const int supports = table.state(row).supported() ? given({table.id(), row}) : 0;
      if (supports == 0) continue;
      const FactRef image = imageOf({table.id(), row}, *mirror);
      mirror->addSupport(image.row, true, sign * supports);
      setSuppressed(image, table.state(row).suppressed);
    }
  });
}

void Evaluator::State::matchClausesOnlyIn(Wiring& wiring, const Wiring& other, int change) {
  if (wiring.circuit().clauses.empty()) return;
  const auto isEmpty = [this](const Step& step) {
    return step.kind == Step::Kind::Match && !step.name.empty() &&
           store_.relation(step.name, step.arguments.size())->visibleCount() == 0;
  };
  boost::unordered_flat_set<std::string_view> common;
  for (const Clause& clause : other.circuit().clauses) common.insert(clause.signature);
  for (const Clause& clause : wiring.circuit().clauses) {
    if (!common.contains(clause.signature) && std::ranges::none_of(clause.body, isEmpty))
      matchWhole(wiring, clause, change);
  }
}

}  // namespace retex::rete
