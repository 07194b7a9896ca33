#include "txn/instances/audit.h"

#include <algorithm>

namespace retex::txn {
namespace {

using Channel = Watches::Channel;

constexpr std::uint8_t kListed = 16;

}  // namespace

std::uint8_t& Audit::doubtsOf(InstanceId id) {
  if (id >= doubts_.size()) doubts_.resize(std::size_t{id} * 2 + 1);
  return doubts_[id];
}

void Audit::doubt(InstanceId id, Doubt why) {
  std::uint8_t& doubts = doubtsOf(id);
  if ((doubts & kListed) == 0) {
    doubted_.push_back(id);
    instances_.prefetchRecords(id);
  }
  doubts |= why | kListed;
}

void Audit::tell(InstanceId id, Doubt why) {
  if (!instances_[id].holding) {
    woken.push_back(id);
  } else if (!std::ranges::binary_search(excused_, id)) {
    doubt(id, why);
  }
}

void Audit::follow() {
  std::vector<Ledger::Event>& events = instances_.ledger.events();
  for (const Ledger::Event& event : events) followEvent(event);
  events.clear();
  if (!toldKeys_.empty()) toldKeys_ = {};
  followMoves();
}

void Audit::followRun(std::vector<InstanceId>& excused) {
  std::ranges::sort(excused);
  excused_ = excused;
  inRun_ = true;
  follow();
  inRun_ = false;
  excused_ = {};
}

void Audit::followEvent(const Ledger::Event& event) {
  Watches& watches = instances_.watches;
  if (event.bereft != 0) doubt(event.bereft, kDoomed);
  if (event.kind == Happened::Lost) settled_.suspect(event.fact);
  if (!instances_.scripts().anyExposed() && !instances_.scripts().anyFed()) return;
  if (event.kind == Happened::BecamePush) {
    // `del` can take it now, which it could not while it was a head.
    watches.forEachKey(Channel::Supports, event.fact, [&](WatchKey key) {
      if (!instances_.scripts().anyFed() || !toldKeys_.insert(~key).second) return;
      watches.forEachWatcher(key, [&](InstanceId id, const Interest&) {
        if (!instances_[id].holding) woken.push_back(id);
      });
    });
    return watches.move(Watches::keyOfFooting(event.footing), Watches::keyOfFooting(Ledger::footingOfPush(event.fact)));
  }
  if (event.footing != 0) {
    watches.forEachWatcher(Watches::keyOfFooting(event.footing), [&](InstanceId id, const Interest&) {
      tell(id, event.kind == Happened::Taken ? kChallenged : kUnfooted);
    });
  }
  // What a run adds leaves every footing as it was.
  const bool weakens = !inRun_ || event.kind != Happened::Gained;
  watches.forEachKey(Channel::Supports, event.fact, [&](WatchKey key) {
    if (inRun_ && key == Watches::keyOfAnyTriple()) {
      postponedUpTo_ = instances_.lastSequence() + 1;
      return;
    }
    if (!watches.isWatched(key) || (!inRun_ && !toldKeys_.insert(key).second)) return;
    watches.forEachWatcher(key, [&](InstanceId id, const Interest& interest) {
      tell(id, weakens && interest.use != Interest::Use::Negated ? kUnfooted : kChanged);
    });
  });
}

bool Audit::followPostponed() {
  if (postponedUpTo_ == 0) return false;
  const std::uint64_t last = std::exchange(postponedUpTo_, 0);
  instances_.watches.forEachWatcher(Watches::keyOfAnyTriple(), [&](InstanceId id, const Interest&) {
    if (!instances_[id].holding || instances_[id].sequence < last) tell(id, kUnfooted);
  });
  return true;
}

void Audit::followMoves() {
  std::vector<rete::Move>& moves = world_.evaluator.moves();
  // A fact's moves alternate, so an even number of them is no change.
  if (moves.size() > 1) std::ranges::sort(moves, {}, [](const rete::Move& move) { return move.fact.bits(); });
  for (auto first = moves.begin(); first != moves.end();) {
    const FactRef fact = first->fact;
    const auto last = std::find_if(first, moves.end(), [&](const rete::Move& move) { return move.fact != fact; });
    if ((last - std::exchange(first, last)) % 2 == 0) continue;
    const bool rose = world_.store.visible(fact);
    if (instances_.scripts().ofKeys(fact.table) != nullptr) movedKeys.push_back(fact);
    instances_.linear.follow(fact);
    if (!rose) settled_.suspect(fact);
    instances_.watches.forEachKey(Channel::Visibility, fact, [&](WatchKey key) {
      instances_.watches.forEachWatcher(key, [&](InstanceId id, const Interest& interest) {
        if (rose ? interest.onRise : interest.onFall) tell(id, kChanged);
      });
    });
  }
  moves.clear();
}

/// Looks at the newly doubted, and sets aside those that need a review.
void Audit::takeDoomed(std::vector<InstanceId>& doomed) {
  for (const InstanceId id : doubted_) {
    std::uint8_t& doubts = doubtsOf(id);
    const bool holds = instances_.holds(id);
    const Review::Look look = holds && (doubts & kDoomed) == 0 ? review_.look(id) : Review::Look::False;
    doubts &= kUnfooted | kChallenged;
    if (look == Review::Look::Unclear) doubts |= kChallenged;
    if (look == Review::Look::False) doubts = 0;
    if (look == Review::Look::False && holds) doomed.push_back(id);
    if (doubts != 0) unclear_.push_back(id);
  }
  doubted_.clear();
}

/// All are judged on the same facts, so that which of them goes does not depend on the order of the reviews.
void Audit::judgeUnclear() {
  std::vector<InstanceId> unfooted;
  for (const InstanceId id : unclear_) {
    if (!instances_.holds(id)) doubtsOf(id) = 0;
    if ((doubtsOf(id) & kUnfooted) != 0) unfooted.push_back(id);
  }
  for (const InstanceId id : unclear_) {
    const std::uint8_t doubts = doubtsOf(id);
    if ((doubts & kDoomed) != 0) continue;
    doubtsOf(id) = 0;
    if ((doubts & kChallenged) == 0 && ((doubts & kUnfooted) == 0 || unfooted.empty())) continue;
    for (const InstanceId failed : review_.judge(id, std::exchange(unfooted, {}))) doubt(failed, kDoomed);
  }
  unclear_.clear();
}

void Audit::findDoomed(std::vector<InstanceId>& doomed) {
  doomed.clear();
  takeDoomed(doomed);
  if (doomed.empty() && !unclear_.empty()) {
    judgeUnclear();
    takeDoomed(doomed);
  }
  std::ranges::sort(doomed, std::greater(), [this](InstanceId id) { return instances_[id].sequence; });
}

void Audit::clear() {
  for (const auto* ids : {&doubted_, &unclear_}) {
    for (const InstanceId id : *ids) doubtsOf(id) = 0;
  }
  for (auto* ids : {&doubted_, &unclear_, &woken}) reset(*ids);
  reset(movedKeys);
  if (!toldKeys_.empty()) toldKeys_ = {};
  inRun_ = false;
  excused_ = {};
  postponedUpTo_ = 0;
}

}  // namespace retex::txn
