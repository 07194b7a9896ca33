#include "txn/outside/orphans.h"

#include <algorithm>

namespace retex::txn {

std::uint64_t Orphans::keyOf(Term family, std::span<const CallRecord> calls) {
  std::uint64_t key = rete::mixHash(0, family.value());
  for (const CallRecord& record : calls)
    key = rete::mixHash(rete::mixHash(key, record.call.value()), record.outputs.value());
  return key;
}

void Orphans::add(Term family, std::vector<CallRecord> calls) {
  if (calls.empty()) return;
  byCalls_.emplace(keyOf(family, calls), orphans_.size());
  for (const CallRecord& record : calls) byCall_.emplace(keyOf(family, record.call), orphans_.size());
  orphans_.push_back({family, std::move(calls)});
  ++unclaimed_;
}

const CallRecord* Orphans::find(Term family, Term call) const {
  if (empty()) return nullptr;
  for (auto [entry, end] = byCall_.equal_range(keyOf(family, call)); entry != end; ++entry) {
    const std::vector<CallRecord>& calls = orphans_[entry->second].calls;
    if (const auto found = std::ranges::find(calls, call, &CallRecord::call); found != calls.end()) return &*found;
  }
  return nullptr;
}

std::optional<std::vector<CallRecord>> Orphans::claim(Term family, std::span<const CallRecord> calls) {
  if (empty()) return std::nullopt;
  for (auto [entry, end] = byCalls_.equal_range(keyOf(family, calls)); entry != end; ++entry) {
    Orphan& orphan = orphans_[entry->second];
    if (orphan.family != family || !std::ranges::equal(orphan.calls, calls, &CallRecord::sameAs)) continue;
    byCalls_.erase(entry);
    --unclaimed_;
    return std::exchange(orphan.calls, {});
  }
  return std::nullopt;
}

void Orphans::undoAll(Outside& outside) {
  std::map<std::uint64_t, std::pair<CallRecord, std::uint64_t>, std::greater<>> calls;  // Each with the one before it.
  for (const Orphan& orphan : orphans_) {
    std::uint64_t previous = 0;
    for (const CallRecord& record : orphan.calls) calls[record.id] = {record, std::exchange(previous, record.id)};
  }
  clear();
  for (const auto& [id, call] : calls) outside.undo(call.first, call.second);
}

void Orphans::clear() {
  if (!orphans_.empty()) *this = {};
}

}  // namespace retex::txn
