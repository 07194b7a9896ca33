#include "txn/service/audience.h"

#include <algorithm>

#include "parser/jena/rules.h"

namespace retex::txn {

std::function<std::unique_ptr<Watch>()> Audience::add(WatchRequest request) {
  const std::uint64_t last = engine_.lastCommit();
  const auto opener = [&](std::shared_ptr<Feed> feed, Update first) {
    return [feed = std::move(feed), first = std::move(first), onReady = std::move(request.onReady)]() mutable {
      return feed->open(std::move(first), std::move(onReady));
    };
  };
  for (Entry& entry : entries_) {
    if (!request.resumeAfter) break;
    if (entry.goal != request.goal || entry.encoding != request.encoding) continue;
    if (!entry.feed->claim(*request.resumeAfter)) continue;
    entry.parkedAt.reset();
    return opener(entry.feed, {.commit = last, .time = time_()});
  }

  const auto feed = std::make_shared<Feed>(bufferBytes_, onChange_);
  const SubscriptionId subscription =
      engine_.watch(request.goal,
                    [this, feed, encode = std::move(request.encode)](const Commit& commit, const Delta& delta) {
                      Update update{.commit = commit.number, .time = time_()};
                      update.add(delta, encode);
                      if (!update.added.empty() || !update.removed.empty())
                        updates_.emplace_back(feed, std::move(update));
                    },
                    {.everyCommit = false});
  entries_.push_back({std::move(request.goal), request.encoding, feed, subscription});
  Updates present = takeUpdates();
  const bool isCurrent = request.resumeAfter == last && request.resumeTime.value_or(time_()) == time_();
  const bool startsClocks = engine_.isTemporal(subscription);
  Update first{.commit = last, .reset = !isCurrent || startsClocks, .time = time_(), .startsClocks = startsClocks};
  if (first.reset && !present.empty()) first.added = std::move(present.front().second.added);
  return opener(feed, std::move(first));
}

bool Audience::endBlamed(const std::vector<Diagnostic>& errors, Journal& journal) {
  return entries_.remove_if([&](const Entry& entry) {
    const auto error = std::ranges::find_if(errors, [&](const Diagnostic& one) {
      return one.file == parser::kGoalFile &&
             ('\n' + entry.goal + '\n').find('\n' + one.sourceLine + '\n') != std::string::npos;
    });
    if (error == errors.end()) return false;
    engine_.unsubscribe(entry.subscription);
    // Behind the updates that are still on their way to the disk.
    journal.append({}, [feed = entry.feed, reason = error->toString()](const std::string&) { feed->end(reason); });
    return true;
  }) != 0;
}

void Audience::endAll(const std::string& reason) {
  for (const Entry& entry : entries_) entry.feed->end(reason);
}

void Audience::sweep() {
  const Clock::time_point now = Clock::now();
  std::size_t parked = 0;
  for (auto entry = entries_.rbegin(); entry != entries_.rend(); ++entry) {
    if (entry->feed->state() != Feed::State::Parked) continue;
    entry->parkedAt = entry->parkedAt.value_or(now);
    if (++parked > kMostParked || now - *entry->parkedAt > kParkingTime) entry->feed->end({});
  }
  entries_.remove_if([this](const Entry& entry) {
    if (entry.feed->state() != Feed::State::Ended) return false;
    engine_.unsubscribe(entry.subscription);
    return true;
  });
}

std::size_t Audience::openCount() const {
  return std::ranges::count(entries_, Feed::State::Open, [](const Entry& entry) { return entry.feed->state(); });
}

}  // namespace retex::txn
