#include "txn/service/feed.h"

namespace retex::txn {
namespace {

constexpr std::string_view kTooSlow = "the subscriber fell too far behind";

}  // namespace

class Feed::Reader final : public Watch {
 public:
  explicit Reader(std::shared_ptr<Feed> feed) : feed_(std::move(feed)) {}
  Reader(const Reader&) = delete;
  Reader& operator=(const Reader&) = delete;
  ~Reader() override { feed_->close(*this); }

  std::variant<std::monostate, Update, CutOff> next() override { return feed_->next(*this); }

  CutOff cutOff;  ///< Once the feed has let go of it.

 private:
  std::shared_ptr<Feed> feed_;
};

std::unique_ptr<Watch> Feed::open(Update first, std::function<void()> onReady) {
  auto reader = std::make_unique<Reader>(shared_from_this());
  const std::lock_guard lock(mutex_);
  net_.moveInto(first);
  queue_.push_back(std::move(first));
  if (state_ == State::Claimed) state_ = State::Open;
  reader_ = reader.get();
  onReady_ = std::move(onReady);
  readerWaits_ = false;
  return reader;
}

void Feed::push(Update update) {
  const std::lock_guard lock(mutex_);
  if (state_ == State::Parked || state_ == State::Claimed) return net_.add(std::move(update));
  if (state_ == State::Ended) return;
  if (!queue_.empty()) bytes_ += update.bytes();
  queue_.push_back(std::move(update));
  if (bytes_ > mostBytes_) return park();
  wakeReader();
}

void Feed::park() {
  // With nothing taken there is nothing to go on from.
  state_ = taken_ ? State::Parked : State::Ended;
  for (; !queue_.empty(); queue_.pop_front()) {
    if (taken_) net_.add(std::move(queue_.front()));
  }
  bytes_ = 0;
  reader_->cutOff = {taken_, std::string(kTooSlow)};
  wakeReader();
  reader_ = nullptr;
  onReady_ = {};
  onChange_();
}

void Feed::end(const std::string& reason) {
  const std::lock_guard lock(mutex_);
  if (std::exchange(state_, State::Ended) == State::Ended) return;
  reason_ = reason;
  wakeReader();
}

bool Feed::claim(std::uint64_t resumeAfter) {
  const std::lock_guard lock(mutex_);
  if (state_ != State::Parked || taken_ != resumeAfter) return false;
  state_ = State::Claimed;
  return true;
}

Feed::State Feed::state() const {
  const std::lock_guard lock(mutex_);
  return state_;
}

void Feed::wakeReader() {
  if (reader_ != nullptr && std::exchange(readerWaits_, false)) onReady_();
}

void Feed::close(const Reader& reader) {
  const std::lock_guard lock(mutex_);
  if (reader_ != &reader) return;
  reader_ = nullptr;
  onReady_ = {};
  queue_.clear();
  if (std::exchange(state_, State::Ended) != State::Ended) onChange_();
}

std::variant<std::monostate, Update, CutOff> Feed::next(const Reader& reader) {
  const std::lock_guard lock(mutex_);
  if (reader_ != &reader) return reader.cutOff;
  if (queue_.empty() && state_ == State::Ended) return CutOff{taken_, reason_};
  readerWaits_ = queue_.empty();
  if (readerWaits_) return {};
  Update update = std::move(queue_.front());
  queue_.pop_front();
  if (!queue_.empty()) bytes_ -= queue_.front().bytes();
  taken_ = update.commit;
  return update;
}

}  // namespace retex::txn
