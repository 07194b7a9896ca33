#include <condition_variable>
#include <deque>
#include <mutex>
#include <set>
#include <stop_token>
#include <thread>
#include <utility>

#include "tools/bench/daemon/loads.h"

namespace retex::bench {
namespace {

std::int64_t ticketOf(std::int64_t trip) { return 3 * trip + 1; }

/// Serves `book`, and answers each call a fixed time after it came, however many are open.
class SlowWorker {
 public:
  SlowWorker(const std::string& address, std::chrono::milliseconds delay)
      : stub_(v1::Retex::NewStub(connect(address))), stream_(stub_->Serve(&context_)), delay_(delay) {
    v1::WorkerMessage message;
    message.mutable_hello()->set_worker("benchmark");
    message.mutable_hello()->add_externals("book");
    v1::WorkerTask task;
    require(stream_->Write(message) && stream_->Read(&task) && task.has_welcome(), "a welcome for the worker");
    reader_ = std::jthread([this] { readTasks(); });
    writer_ = std::jthread([this](const std::stop_token& stop) { writeAnswers(stop); });
  }
  SlowWorker(const SlowWorker&) = delete;
  SlowWorker& operator=(const SlowWorker&) = delete;
  ~SlowWorker() { context_.TryCancel(); }

  /// Applies and undos.
  std::int64_t tasks() {
    const std::lock_guard lock(mutex_);
    return tasks_;
  }

 private:
  struct OpenCall {
    Clock::time_point due;
    v1::Call call;
  };

  void readTasks() {
    for (v1::WorkerTask task; stream_->Read(&task);) {
      const std::lock_guard lock(mutex_);
      ++tasks_;
      if (task.has_apply()) open_.push_back({Clock::now() + delay_, task.apply()});
      arrived_.notify_one();
    }
  }

  void writeAnswers(const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    while (arrived_.wait(lock, stop, [this] { return !open_.empty(); })) {
      const OpenCall next = std::move(open_.front());
      open_.pop_front();
      lock.unlock();
      std::this_thread::sleep_until(next.due);
      v1::WorkerMessage answer;
      answer.mutable_applied()->set_key(next.call.key());
      answer.mutable_applied()->mutable_passed()->add_outputs()->set_integer(ticketOf(next.call.inputs(0).integer()));
      if (!stream_->Write(answer)) return;
      lock.lock();
    }
  }

  std::unique_ptr<v1::Retex::Stub> stub_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::ClientReaderWriter<v1::WorkerMessage, v1::WorkerTask>> stream_;
  std::chrono::milliseconds delay_;
  std::mutex mutex_;
  std::condition_variable_any arrived_;
  std::deque<OpenCall> open_;
  std::int64_t tasks_ = 0;
  std::jthread reader_;
  std::jthread writer_;
};

void pushTrips(v1::Retex::Stub& stub, std::int64_t trips) {
  v1::CommitRequest request;
  request.set_omit_deltas(true);
  for (std::int64_t trip = 0; trip < trips; ++trip) {
    v1::Row& row = *request.add_changes()->mutable_push()->mutable_row();
    row.set_relation("trip");
    row.add_arguments()->set_integer(trip);
  }
  grpc::ClientContext context;
  v1::CommitReply reply;
  requireOk(stub.Commit(&context, request, &reply));
  requireAccepted(reply);
}

}  // namespace

Figures bookTrips(const std::string& address, std::int64_t trips, std::int64_t delayMs) {
  SlowWorker worker(address, std::chrono::milliseconds(delayMs));
  const auto stub = v1::Retex::NewStub(connect(address));
  grpc::ClientContext context;
  v1::WatchRequest request;
  request.set_goal("booked(?id, ?ticket)");
  const auto updates = stub->Watch(&context, request);
  v1::WatchReply reply;
  require(updates->Read(&reply) && reply.update().added().empty(), "no booking at first");

  const Clock::time_point start = Clock::now();
  pushTrips(*stub, trips);
  for (std::set<std::int64_t> booked; std::ssize(booked) < trips;) {
    require(updates->Read(&reply) && reply.has_update() && reply.update().removed().empty(), "more bookings");
    for (const v1::Fact& booking : reply.update().added()) {
      const std::int64_t trip = booking.row().arguments(0).integer();
      require(trip >= 0 && trip < trips && booked.insert(trip).second, "one booking for each trip");
      require(booking.row().arguments(1).integer() == ticketOf(trip), "the ticket that the worker gave");
    }
  }
  const double seconds = secondsSince(start);
  require(worker.tasks() == trips, "one call for each trip, and no undo");
  return {{"seconds", seconds}};
}

}  // namespace retex::bench
