#include "txn/instances/orphans.h"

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

Term Orphans::outputsOf(Term family, Term call) const {
  if (empty()) return {};
  for (auto [entry, end] = byCall_.equal_range(keyOf(family, call)); entry != end; ++entry) {
    const std::vector<CallRecord>& calls = orphans_[entry->second].calls;
    if (const auto found = std::ranges::find(calls, call, &CallRecord::call); found != calls.end())
      return found->outputs;
  }
  return {};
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
  std::vector<CallRecord> calls;
  for (const Orphan& orphan : orphans_) calls.insert(calls.end(), orphan.calls.begin(), orphan.calls.end());
  clear();
  std::ranges::sort(calls, std::greater(), &CallRecord::id);
  for (const CallRecord& record : calls) outside.undo(record);
}

void Orphans::clear() {
  if (!orphans_.empty()) *this = {};
}

}  // namespace retex::txn
