#include "txn/service/catch_up.h"

#include <deque>
#include <mutex>

namespace retex::txn {
namespace {

/// Other requests about the past wait meanwhile.
constexpr std::chrono::seconds kLongestReplay{10};

class PrefacedWatch final : public Watch {
 public:
  PrefacedWatch(std::deque<Update> preface, std::unique_ptr<Watch> live)
      : preface_(std::move(preface)), live_(std::move(live)) {}

  std::variant<std::monostate, Update, CutOff> next() override {
    const std::lock_guard lock(mutex_);
    if (preface_.empty()) return live_->next();
    Update update = std::move(preface_.front());
    preface_.pop_front();
    return update;
  }

 private:
  std::mutex mutex_;
  std::deque<Update> preface_;
  std::unique_ptr<Watch> live_;
};

class Replay {
 public:
  Replay(const WatchRequest& request, std::uint64_t mostBytes) : request_(request), bytesLeft_(mostBytes) {}

  void run(Archive& archive, const PastCommit& first, std::int64_t last) {
    if (!request_.eachCommit) {
      return archive.query(first, request_.goal, [this](const RowView& row) { held_.add(request_.encode(row), 1); },
                           {});
    }
    const auto deadline = std::chrono::steady_clock::now() + kLongestReplay;
    const Archive::Follower follower{
        .restart = [this] { restarts_ = true; },
        .hear = [this](std::int64_t commit, std::int64_t time, const Delta& delta) { hear(commit, time, delta); },
        .wantsMore = [&] { return bytesLeft_ != 0 && std::chrono::steady_clock::now() < deadline; }};
    try {
      archive.follow(first, last, request_.goal, follower);
    } catch (const Error&) {
      // The goal may not fit the rules of some commit in between.
      if (!begun_) throw;
    }
  }

  /// `now` has all the answers.
  std::deque<Update> finish(Update now) && {
    now = differenceTo(std::move(now));
    if (!updates_.empty() && updates_.back().commit == now.commit) {
      NetChange both;
      both.add(std::move(updates_.back()));
      both.add({.added = std::exchange(now.added, {}), .removed = std::exchange(now.removed, {})});
      both.moveInto(now);
      updates_.pop_back();
    }
    updates_.push_back(std::move(now));
    return std::move(updates_);
  }

 private:
  void hear(std::int64_t commit, std::int64_t time, const Delta& delta) {
    Update update{.commit = static_cast<std::uint64_t>(commit), .time = time};
    update.add(delta, request_.encode);
    if (std::exchange(restarts_, false)) {
      update = differenceTo(std::move(update));
    } else {
      held_.add(update);
    }
    if (!std::exchange(begun_, true) || (update.added.empty() && update.removed.empty())) return;
    bytesLeft_ -= std::min(bytesLeft_, update.bytes());
    updates_.push_back(std::move(update));
  }

  Update differenceTo(Update all) {
    Update before;
    held_.moveInto(before);
    held_.add(all);
    return differenceOf(std::move(before.added), std::move(all));
  }

  const WatchRequest& request_;
  std::uint64_t bytesLeft_;
  NetChange held_;  ///< The subscriber's answers, once it has `updates_`.
  std::deque<Update> updates_;
  bool restarts_ = false;
  bool begun_ = false;
};

}  // namespace

std::unique_ptr<Watch> catchUp(Archive& archive, const WatchRequest& request, std::unique_ptr<Watch> live,
                               std::uint64_t mostBytes) {
  auto opening = live->next();
  Update* now = std::get_if<Update>(&opening);
  if (now == nullptr) return live;
  Replay replay(request, mostBytes);
  bool replayed = false;
  try {
    if (now->startsClocks) throw NotKept("the history has no clocks of goals; put the temporal condition in a rule");
    if (now->reset) {
      const PastCommit first = archive.find(request.since.value_or(Instant{request.resumeAfter}));
      if (std::cmp_greater(first.number, now->commit)) throw NotKept("that commit came after the watch began");
      if (request.resumeTime.value_or(first.time) != first.time) throw NotKept("that commit is of another history");
      replay.run(archive, first, static_cast<std::int64_t>(now->commit));
      replayed = true;
    }
  } catch (const std::exception&) {
    if (request.since) throw;
  }
  return std::make_unique<PrefacedWatch>(
      replayed ? std::move(replay).finish(std::move(*now)) : std::deque{std::move(*now)}, std::move(live));
}

}  // namespace retex::txn
