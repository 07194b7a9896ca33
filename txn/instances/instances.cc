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
  trail.add(linear);
  trail.add(watches);
  trail.add(*this);
}

std::vector<InstanceId> Instances::all() const {
  std::vector<InstanceId> ids;
  pool_.forEach([&](InstanceId id) { ids.push_back(id); });
  return ids;
}

void Instances::prefetchRecords(InstanceId id) const {
  const Instance& instance = pool_[id];
  watches.prefetch(instance.watches);
  for (const EffectId effect : instance.effects) ledger.prefetch(effect);
}

InstanceId Instances::create(FactRef key, std::uint64_t serial) {
  serial_ = serial == 0 ? serial_ + 1 : std::max(serial_, serial);
  const InstanceId id = pool_.create({.key = key, .serial = serial == 0 ? serial_ : serial});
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
  const auto add = [&](WatchKey key) { interests.push_back({key, Interest::Use::Called}); };
  for (const CallRecord& answer : instance.answers) add(Watches::keyOfCall(answer.call));
  if (!instance.calls.empty()) add(Watches::keyOfCall(instance.calls.back().call));  // It may have no answer yet.
  if (instance.obstacle) add(Watches::keyOfObstacle(instance.obstacle));
  if (instance.awaits != 0) add(Watches::keyOfPause(instance.awaits));
  if (interests.size() > 1) {
    std::ranges::sort(interests);
    interests.erase(std::unique(interests.begin(), interests.end()), interests.end());
  }
  instance.watches = watches.replace(instance.watches, id, interests);
}

void Instances::watchAlso(InstanceId id, std::span<const Interest> more) {
  std::vector<Interest> interests = watches.interestsFrom(pool_[id].watches);
  std::erase_if(interests, [](const Interest& interest) { return interest.use == Interest::Use::Called; });
  interests.insert(interests.end(), more.begin(), more.end());
  watch(id, interests);
}

void Instances::findChanges(std::vector<InstanceId>& changed, std::vector<std::uint64_t>& destroyed) const {
  pool_.forEachChange([&](InstanceId id, const Instance* before) {
    changed.push_back(id);
    if (before != nullptr && before->serial != pool_[id].serial) destroyed.push_back(before->serial);
  });
  ledger.appendChangedOwners(changed);
  std::erase_if(changed, [this](InstanceId id) { return id == 0 || !pool_.contains(id); });
  std::ranges::sort(changed);
  changed.erase(std::unique(changed.begin(), changed.end()), changed.end());
}

std::size_t Instances::bytesOf(InstanceId id) const {
  constexpr std::size_t kBytesPerRecord = 64;
  const Instance& instance = pool_[id];
  return sizeof(Instance) + (instance.calls.capacity() + instance.answers.capacity()) * sizeof(CallRecord) +
         (instance.effects.size() + watches.interestsFrom(instance.watches).size()) * kBytesPerRecord;
}

void Instances::markTerms(const rete::Terms::Marker& mark) const {
  scripts_->markTerms(mark);
  linear.markTerms(mark);
  const auto markAny = [&](Term term) {
    if (term) mark(term);
  };
  pool_.forEach([&](InstanceId id) {
    std::ranges::for_each(pool_[id].bindings, markAny);
    markAny(pool_[id].obstacle);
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
