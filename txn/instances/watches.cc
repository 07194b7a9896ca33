#include "txn/instances/watches.h"

#include <algorithm>

namespace retex::txn {

WatchKey Watches::hash(Channel channel, rete::Relation relation, rete::ColumnMask mask, Tuple values) {
  WatchKey key = rete::mixHash(rete::mixHash(static_cast<std::uint64_t>(channel) << 32, numberOf(relation) + 1), mask);
  for (std::size_t column = 0; column < std::min(values.size(), rete::kMaskColumns); ++column) {
    if ((mask >> column & 1) != 0) key = rete::mixHash(key, values[column].value());
  }
  return key;
}

WatchKey Watches::keyOf(Channel channel, rete::Relation relation, Tuple pattern) {
  rete::ColumnMask mask = 0;
  for (std::size_t column = 0; column < std::min(pattern.size(), rete::kMaskColumns); ++column) {
    if (pattern[column]) mask |= rete::ColumnMask{1} << column;
  }
  auto& byRelation = masks_.at(static_cast<std::size_t>(channel));
  if (numberOf(relation) >= byRelation.size()) byRelation.resize(numberOf(relation) + 1);
  std::vector<rete::ColumnMask>& masks = byRelation[numberOf(relation)];
  if (std::ranges::find(masks, mask) == masks.end()) masks.push_back(mask);
  return hash(channel, relation, mask, pattern);
}

RecordId Watches::replace(RecordId first, InstanceId instance, std::span<const Interest> interests) {
  // The neighbours in each list are scattered. Asked for together, they take the time of one miss.
  for (RecordId id = first; id != 0; id = watches_[id].sibling) {
    watches_.prefetch(watches_[id].previous);
    watches_.prefetch(watches_[id].next);
  }
  if (interests.size() > 1) {
    for (const Interest& interest : interests) watches_.prefetch(lists_.first(interest.key));
  }
  while (first != 0) {
    const RecordId id = std::exchange(first, watches_[first].sibling);
    lists_.unlink(watches_[id].interest.key, id);
    watches_.destroy(id);
  }
  for (const Interest& interest : interests) {
    first = watches_.create({interest, instance, first});
    lists_.link(interest.key, first);
  }
  return first;
}

std::vector<Interest> Watches::interestsFrom(RecordId first) const {
  std::vector<Interest> interests;
  for (RecordId id = first; id != 0; id = watches_[id].sibling) interests.push_back(watches_[id].interest);
  return interests;
}

std::vector<InstanceId> Watches::watchers(WatchKey key) const {
  std::vector<InstanceId> ids;
  forEachWatcher(key, [&](InstanceId id, const Interest&) { ids.push_back(id); });
  return ids;
}

void Watches::move(WatchKey from, WatchKey to) {
  lists_.forEach(from, [&](RecordId id) {
    lists_.unlink(from, id);
    watches_.edit(id).interest.key = to;
    lists_.link(to, id);
  });
}

void Watches::keep() {
  watches_.keep();
  lists_.keep();
}

void Watches::undo() {
  watches_.undo();
  lists_.undo();
}

}  // namespace retex::txn
