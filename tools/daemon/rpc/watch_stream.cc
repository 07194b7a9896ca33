#include "tools/daemon/rpc/watch_stream.h"

#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <utility>

#include "tools/daemon/rpc/failures.h"
#include "tools/daemon/rpc/reactors.h"
#include "tools/daemon/rpc/replies.h"
#include "tools/daemon/rpc/requests.h"
#include "tools/wire/text.h"

namespace retex::daemon {
namespace {

/// Takes an update from the service only when the one before is sent, so a slow client's backlog is in the service's
/// buffer, which is bounded.
class WatchStream final : public SharedReactor<WatchStream, WatchReactor> {
 public:
  WatchStream(Backend& backend, const v1::WatchRequest& request)
      : backend_(backend), request_(request), place_(backend.watches), queued_(backend.queuedBytes) {}

  void begin() {
    const std::lock_guard lock(mutex_);
    const v1::FactForm form = request_.form();
    if (!v1::FactForm_IsValid(form)) return end(unknownForm());
    if (!place_.take(1)) {
      return end({grpc::RESOURCE_EXHAUSTED, "the daemon has as many watches as its --max-watches allows"});
    }
    if (!queued_.take(request_.goal().size())) return end(queueIsFull(backend_.queuedBytes));
    TaskThread& tasks = backend_.tasks;
    backend_.service.watch(
        {.goal = request_.goal(),
         .encode = [form](const RowView& row) { return encodeAnswer(row, form); },
         .encoding = form,
         .resumeAfter = request_.has_resume_after() ? std::optional(request_.resume_after()) : std::nullopt,
         .onReady = [&tasks, weak = weak_from_this()] { tasks.post([weak] { wake(weak); }); },
         .resumeTime = request_.has_resume_unix_millis() ? std::optional(request_.resume_unix_millis()) : std::nullopt,
         .since = request_.has_since() ? std::optional(readInstant(request_.since())) : std::nullopt,
         .eachCommit = request_.each_commit()},
        [&tasks, self = shared_from_this()](Opening result) {
          tasks.post([self, opening = std::make_shared<Opening>(std::move(result))] { self->adopt(*opening); });
        });
  }

 private:
  using Opening = txn::Result<std::unique_ptr<txn::Watch>>;

  static void wake(const std::weak_ptr<WatchStream>& weak) {
    if (const auto stream = weak.lock()) {
      const std::lock_guard lock(stream->mutex_);
      stream->advance();
    }
  }

  void adopt(Opening& opening) {
    const std::lock_guard lock(mutex_);
    if (ended_) return;
    if (const auto* failure = std::get_if<txn::Failure>(&opening)) return end(failedCall(*failure));
    watch_ = std::move(std::get<std::unique_ptr<txn::Watch>>(opening));
    advance();
  }

  void OnWriteDone(bool ok) override {
    const std::lock_guard lock(mutex_);
    writing_ = false;
    if (!ok) return end(grpc::Status::CANCELLED);
    if (reply_.has_cut_off()) return end(grpc::Status::OK);
    reply_.Clear();
    advance();
  }

  void OnCancel() override {
    const std::lock_guard lock(mutex_);
    end(grpc::Status::CANCELLED);
  }

  void advance() {
    if (!watch_ || writing_) return;
    if (!added_.empty() || !removed_.empty()) return sendChunk(false);
    auto next = watch_->next();
    if (const auto* cutOff = std::get_if<txn::CutOff>(&next)) return sendCutOff(*cutOff);
    auto* update = std::get_if<txn::Update>(&next);
    update_ = update == nullptr ? txn::Update() : std::move(*update);
    added_ = update_.added;
    removed_ = update_.removed;
    if (update != nullptr) sendChunk(update_.reset);
  }

  void sendChunk(bool reset) {
    v1::Update& chunk = *reply_.mutable_update();
    chunk.set_commit(update_.commit);
    chunk.set_reset(reset);
    chunk.set_unix_millis(update_.time);
    std::size_t bytes = 0;
    moveAnswers(removed_, chunk, v1::Update::kRemovedFieldNumber, bytes);
    moveAnswers(added_, chunk, v1::Update::kAddedFieldNumber, bytes);
    chunk.set_continued(!added_.empty() || !removed_.empty());
    writing_ = true;
    StartWrite(&reply_);
  }

  void sendCutOff(const txn::CutOff& cutOff) {
    reply_.mutable_cut_off()->set_reason(wire::clippedText(cutOff.reason, kMaxReasonBytes));
    if (cutOff.resumeAfter) reply_.mutable_cut_off()->set_resume_after(*cutOff.resumeAfter);
    writing_ = true;
    StartWrite(&reply_);
  }

  void end(const grpc::Status& status) {
    if (std::exchange(ended_, true)) return;
    watch_.reset();
    Finish(status);
  }

  Backend& backend_;
  const v1::WatchRequest& request_;  ///< Only for `begin`.
  Share place_;
  Share queued_;

  std::mutex mutex_;  ///< Taken before the service's locks, never under them.
  std::unique_ptr<txn::Watch> watch_;
  txn::Update update_;
  std::span<std::string> added_;  ///< What is left to send of `update_`.
  std::span<std::string> removed_;
  v1::WatchReply reply_;
  bool writing_ = false;
  bool ended_ = false;
};

}  // namespace

WatchReactor* openWatchStream(Backend& backend, const v1::WatchRequest& request) {
  return WatchStream::open(backend, request);
}

}  // namespace retex::daemon
