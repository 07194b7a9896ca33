#pragma once

#include <deque>
#include <memory>
#include <mutex>

#include "txn/service/net_change.h"
#include "txn/service/roster.h"
#include "txn/service/watch.h"

namespace retex::txn {

/// The updates between the journal and one subscriber. Thread-safe.
///
/// When too many gather, the subscriber is cut off and the feed is *parked*: it keeps only the net difference from what
/// was taken last, which is no larger than the answers then and now, so that a new watch can go on from there.
class Feed : public std::enable_shared_from_this<Feed> {
 public:
  /// `onChange` says that it has been parked or has ended. It is called with a lock held, and not after `end`.
  Feed(std::uint64_t mostBytes, std::function<void()> onChange)
      : mostBytes_(mostBytes), onChange_(std::move(onChange)) {}

  /// For a new or a claimed feed. What the latter has gathered is added to `first`.
  std::unique_ptr<Watch> open(Update first, std::function<void()> onReady);
  void push(Update update);
  /// The subscriber gets what is left, and then the reason.
  void end(const std::string& reason);
  /// Reserves a feed that is parked at this commit for `open`.
  bool claim(std::uint64_t resumeAfter);

  enum class State : std::uint8_t { Open, Parked, Claimed, Ended };
  [[nodiscard]] State state() const;

 private:
  class Reader;

  void park();
  void close(const Reader& reader);
  std::variant<std::monostate, Update, CutOff> next(const Reader& reader);
  void wakeReader();

  const std::uint64_t mostBytes_;
  const std::function<void()> onChange_;
  mutable std::mutex mutex_;
  State state_ = State::Claimed;
  Reader* reader_ = nullptr;
  std::function<void()> onReady_;
  bool readerWaits_ = false;
  std::deque<Update> queue_;
  std::uint64_t bytes_ = 0;  ///< Of the queue, behind its first.
  std::optional<std::uint64_t> taken_;
  NetChange net_;
  std::string reason_;
};

}  // namespace retex::txn
