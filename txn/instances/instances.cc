#include "txn/instances/instances.h"

#include <algorithm>

namespace retex::txn {

const CallRecord* Instance::answerTo(Term call) const {
  const auto found = std::ranges::find(answers, call, &CallRecord::call);
  return found == answers.end() ? nullptr : &*found;
}

void Instance::remember(const CallRecord& answer) {
  std::erase_if(answers, [&](const CallRecord& old) { return old.call == answer.call; });
  answers.push_back(answer);
}

Instances::Instances(World& sharedWorld, rete::Trail& trail) : world(sharedWorld) {
  trail.add(ledger);
  trail.add(watches);
  trail.add(*this);
}

std::vector<InstanceId> Instances::all() const {
  std::vector<InstanceId> ids;
  pool_.forEach([&](InstanceId id) { ids.push_back(id); });
  return ids;
}

InstanceId Instances::create(FactRef key) {
  const InstanceId id = pool_.create({.key = key});
  byKey_.set(key, id);
  world.store.edit(key).pinned = 1;
  return id;
}

void Instances::destroy(InstanceId id) {
  const Instance& instance = pool_[id];
  watches.replace(instance.watches, id, {});
  byKey_.set(instance.key, 0);
  world.store.edit(instance.key).pinned = 0;
  pool_.destroy(id);
}

void Instances::setScripts(std::unique_ptr<Scripts> scripts) {
  previousScripts_ = std::exchange(scripts_, std::move(scripts));
  reportPushesIfWatched();
}

void Instances::watch(InstanceId id, std::vector<Interest>& interests) {
  Instance& instance = edit(id);
  for (const CallRecord& answer : instance.answers) {
    interests.push_back({Watches::keyOfCall(answer.call), Interest::Use::Called});
  }
  if (interests.size() > 1) {
    std::ranges::sort(interests);
    interests.erase(std::unique(interests.begin(), interests.end()), interests.end());
  }
  instance.watches = watches.replace(instance.watches, id, interests);
}

void Instances::watchCalls(InstanceId id) {
  std::vector<Interest> interests = watches.interestsFrom(pool_[id].watches);
  watch(id, interests);
}

void Instances::markTerms(const rete::Terms::Marker& mark) const {
  scripts_->markTerms(mark);
  const auto markAny = [&](Term term) {
    if (term) mark(term);
  };
  pool_.forEach([&](InstanceId id) {
    std::ranges::for_each(pool_[id].bindings, markAny);
    for (const auto* records : {&pool_[id].calls, &pool_[id].answers}) {
      for (const CallRecord& record : *records) std::ranges::for_each(std::array{record.call, record.outputs}, markAny);
    }
  });
}

void Instances::keep() {
  pool_.keep();
  byKey_.keep();
  previousScripts_.reset();
}

void Instances::undo() {
  pool_.undo();
  byKey_.undo();
  if (previousScripts_) scripts_ = std::move(previousScripts_);
  reportPushesIfWatched();
}

}  // namespace retex::txn
