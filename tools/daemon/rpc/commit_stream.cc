#include <google/protobuf/arena.h>

#include <deque>
#include <mutex>
#include <optional>

#include "tools/daemon/rpc/commits.h"
#include "tools/daemon/rpc/reactors.h"
#include "tools/daemon/rpc/requests.h"

namespace retex::daemon {
namespace {

google::protobuf::ArenaOptions largeBlocks() {
  google::protobuf::ArenaOptions options;
  options.max_block_size = 64 << 10;
  return options;
}

/// Reads ahead of the replies, so that the commits of one client share their writes to the disk.
class CommitStream final : public SharedReactor<CommitStream, CommitReactor> {
 public:
  explicit CommitStream(Backend& backend) : backend_(backend) {}

  void begin() {
    const std::lock_guard lock(mutex_);
    advance();
  }

 private:
  struct Slot {
    std::size_t bytes = 0;
    /// Nothing more is read before its outcome is known: later requests need its types, or rest on its `after`.
    bool barrier = false;
    std::optional<grpc::Status> outcome;
    v1::CommitReply reply;
  };

  void OnReadDone(bool ok) override {
    // `reading_` is still set, so the next request cannot overtake this one.
    if (Slot* slot = ok ? addSlot() : nullptr) {
      beginCommit(backend_, *request_, slot->bytes, slot->reply,
                  [self = shared_from_this(), slot](const grpc::Status& outcome) { self->answer(*slot, outcome); });
    }
    arena_.Reset();
    const std::lock_guard lock(mutex_);
    reading_ = false;
    takesMore_ = takesMore_ && ok;
    advance();
  }

  void OnWriteDone(bool ok) override {
    const std::lock_guard lock(mutex_);
    writing_ = false;
    if (!ok) return end(grpc::Status::CANCELLED);
    windowBytes_ -= slots_.front().bytes;
    slots_.pop_front();
    advance();
  }

  /// Null once the stream is to end.
  Slot* addSlot() {
    const std::size_t bytes = queuedSize(*request_);
    const bool barrier = request_->has_after() || changesMessageTypes(*request_);
    const std::lock_guard lock(mutex_);
    if (!takesMore_) return nullptr;
    windowBytes_ += bytes;
    return &slots_.emplace_back(Slot{bytes, barrier});
  }

  void answer(Slot& slot, const grpc::Status& outcome) {
    const std::lock_guard lock(mutex_);
    slot.outcome = outcome;
    takesMore_ = takesMore_ && outcome.ok();
    advance();
  }

  void advance() {
    if (ended_) return;
    if (slots_.empty() && !takesMore_) return end(grpc::Status::OK);
    if (!writing_ && !slots_.empty() && slots_.front().outcome) {
      if (!slots_.front().outcome->ok()) return end(*slots_.front().outcome);
      writing_ = true;
      StartWrite(&slots_.front().reply);
    }
    if (reading_ || !takesMore_ || slots_.size() >= kStreamWindow || windowBytes_ >= kStreamWindowBytes) return;
    if (!slots_.empty() && slots_.back().barrier && !slots_.back().outcome) return;
    reading_ = true;
    request_ = google::protobuf::Arena::CreateMessage<v1::CommitRequest>(&arena_);
    StartRead(request_);
  }

  void end(const grpc::Status& status) {
    ended_ = true;
    takesMore_ = false;
    Finish(status);
  }

  Backend& backend_;
  google::protobuf::Arena arena_{largeBlocks()};  ///< Holds `request_`. A batch of facts is many small objects.
  v1::CommitRequest* request_ = nullptr;

  std::mutex mutex_;
  std::deque<Slot> slots_;  ///< Read and not yet replied to, in order.
  std::size_t windowBytes_ = 0;
  bool reading_ = false;
  bool writing_ = false;
  bool takesMore_ = true;
  bool ended_ = false;
};

}  // namespace

CommitReactor* openCommitStream(Backend& backend) { return CommitStream::open(backend); }

}  // namespace retex::daemon
