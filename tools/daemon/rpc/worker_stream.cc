#include "tools/daemon/rpc/worker_stream.h"

#include <fmt/format.h>

#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>

#include "parser/text/characters.h"
#include "tools/daemon/log.h"
#include "tools/daemon/rpc/failures.h"
#include "tools/daemon/rpc/notices.h"
#include "tools/daemon/rpc/reactors.h"
#include "tools/wire/facts.h"
#include "tools/wire/text.h"

namespace retex::daemon {
namespace {

/// An answer that cannot be read leaves the outcome unknown, so the call is undone.
txn::ApplyResult readApplyResult(const v1::ApplyResult& result) {
  using Kind = txn::ApplyResult::Kind;
  if (result.has_refused()) return {Kind::Refused};
  if (result.has_error()) return {Kind::Unknown, {}, wire::clippedText(result.error(), kMaxReasonBytes)};
  if (!result.has_passed()) return {Kind::Unknown, {}, "the worker's answer has no outcome"};
  try {
    return {Kind::Passed, wire::read(result.passed().outputs())};
  } catch (const Error& error) {
    return {Kind::Unknown, {}, "the worker gave a bad output: " + messageOf(error)};
  }
}

void checkHello(const v1::Hello& hello) {
  if (hello.externals_size() > kMaxExternalsOfWorker) {
    throw Error(fmt::format("a worker may serve at most {} externals", kMaxExternalsOfWorker));
  }
  for (const std::string& name : hello.externals()) {
    if (!parser::isName(name) || name.size() > kMaxNameBytes) {
      throw Error(fmt::format("{} is not the name of an external", parser::inQuotes(name)));
    }
  }
}

class WorkerStream final : public SharedReactor<WorkerStream, WorkerReactor> {
 public:
  WorkerStream(Backend& backend, grpc::CallbackServerContext& context)
      : backend_(backend), context_(context), place_(backend.workers) {}

  void begin() {
    const std::lock_guard lock(mutex_);
    if (place_.take(1)) return StartRead(&message_);
    end({grpc::RESOURCE_EXHAUSTED, fmt::format("the daemon has its limit of {} workers", kMaxWorkers)});
  }

 private:
  void OnReadDone(bool ok) override {
    const std::lock_guard lock(mutex_);
    if (ended_) return;
    if (!ok) {
      disconnect();
      closed_ = true;
      return advance();
    }
    try {
      handleMessage();
      StartRead(&message_);
    } catch (const Error& error) {
      end(failedCall(grpc::INVALID_ARGUMENT, messageOf(error)));
    }
  }

  void OnWriteDone(bool ok) override {
    const std::lock_guard lock(mutex_);
    writing_ = false;
    if (!ok) return end(grpc::Status::CANCELLED);
    unreadBytes_ -= outbox_.front().ByteSizeLong();
    outbox_.pop_front();
    advance();
  }

  /// A message of a kind that this version does not know is ignored.
  void handleMessage() {
    if (message_.has_hello() == (worker_ != nullptr)) throw Error("a worker says hello first, and only once");
    if (message_.has_hello()) connect(message_.hello());
    if (message_.has_applied()) applied(message_.applied());
    if (message_.has_undone()) undone(message_.undone());
    if (message_.has_notice()) notice(message_.notice());
  }

  void connect(const v1::Hello& hello) {
    checkHello(hello);
    name_ = hello.worker().empty() ? context_.peer() : wire::clippedText(hello.worker(), kMaxNameBytes);
    worker_ = backend_.service.connect({.name = name_,
                                        .externals = {hello.externals().begin(), hello.externals().end()},
                                        .apply = onTaskThread(&WorkerStream::sendApply),
                                        .undo = onTaskThread(&WorkerStream::sendUndo),
                                        .dropped = onTaskThread(&WorkerStream::dropped)});
    backend_.metrics.countWorkers(1);
    v1::WorkerTask task;
    task.mutable_welcome();
    send(std::move(task));
  }

  /// A function for the service to call under its lock. `method` then runs under the stream's, if it is still open.
  template <class Argument>
  std::function<void(const Argument&)> onTaskThread(void (WorkerStream::*method)(const Argument&)) {
    return [&tasks = backend_.tasks, weak = weak_from_this(), method](const Argument& argument) {
      tasks.post([weak, method, argument] {
        const auto stream = weak.lock();
        if (!stream) return;
        const std::lock_guard lock(stream->mutex_);
        if (stream->worker_) (*stream.*method)(argument);
      });
    };
  }

  void sendApply(const Call& call) { sendCall(call, &v1::WorkerTask::mutable_apply); }
  void sendUndo(const Call& call) { sendCall(call, &v1::WorkerTask::mutable_undo); }
  void dropped(const std::string& reason) { end(failedCall(grpc::UNAVAILABLE, reason)); }

  void sendCall(const Call& call, v1::Call* (v1::WorkerTask::*kind)()) {
    v1::WorkerTask task;
    wire::write(call, backend_.service.keyOf(call.id), *(task.*kind)());
    send(std::move(task));
  }

  void applied(const v1::ApplyResult& result) {
    if (const auto call = backend_.service.callOf(result.key())) worker_->applied(*call, readApplyResult(result));
  }

  void undone(const v1::UndoResult& result) {
    const std::optional<std::uint64_t> call = backend_.service.callOf(result.key());
    if (!call) return;
    if (!result.has_error()) return worker_->undone(*call);
    worker_->undoFailed(*call, wire::clippedText(result.error(), kMaxReasonBytes));
  }

  void notice(const v1::Notice& notice) {
    ++openNotices_;
    beginNotice(backend_, notice, [self = shared_from_this()](const v1::Noted& noted) {
      v1::WorkerTask task;
      *task.mutable_noted() = noted;
      const std::lock_guard lock(self->mutex_);
      --self->openNotices_;
      self->send(std::move(task));
    });
  }

  void send(v1::WorkerTask task) {
    if (ended_) return;
    if (unreadBytes_ + outbox_.size() * kBytesPerChange > kMaxUnreadTaskBytes) {
      log(LogLevel::Warning, "worker_cut_off", fmt::format("worker '{}' does not read its tasks", name_));
      context_.TryCancel();  // A status would wait behind the unread tasks.
      return end(grpc::Status::CANCELLED);
    }
    unreadBytes_ += task.ByteSizeLong();
    outbox_.push_back(std::move(task));
    advance();
  }

  void advance() {
    if (ended_ || writing_) return;
    if (!outbox_.empty()) {
      writing_ = true;
      StartWrite(&outbox_.front());
    } else if (closed_ && openNotices_ == 0) {
      end(grpc::Status::OK);
    }
  }

  void disconnect() {
    if (!worker_) return;
    worker_.reset();
    backend_.metrics.countWorkers(-1);
  }

  void end(const grpc::Status& status) {
    if (std::exchange(ended_, true)) return;
    disconnect();
    Finish(status);
  }

  Backend& backend_;
  grpc::CallbackServerContext& context_;  ///< Valid until the stream has ended.
  Share place_;

  std::mutex mutex_;  ///< Taken before the service's locks, never under them.
  std::string name_;
  std::unique_ptr<txn::Worker> worker_;
  v1::WorkerMessage message_;
  std::deque<v1::WorkerTask> outbox_;
  std::size_t unreadBytes_ = 0;
  std::size_t openNotices_ = 0;
  bool writing_ = false;
  bool closed_ = false;  ///< The worker sends no more, but may still read the answers to its notices.
  bool ended_ = false;
};

}  // namespace

WorkerReactor* openWorkerStream(Backend& backend, grpc::CallbackServerContext& context) {
  return WorkerStream::open(backend, context);
}

}  // namespace retex::daemon
