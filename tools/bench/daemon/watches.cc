#include <fmt/core.h>
#include <grpcpp/support/client_callback.h>

#include <atomic>
#include <deque>
#include <thread>

#include "tools/bench/daemon/loads.h"

namespace retex::bench {
namespace {

struct Heard {
  std::atomic<std::int64_t> opened = 0;
  std::atomic<std::int64_t> changes = 0;
  std::atomic<std::int64_t> strays = 0;
  std::atomic<std::int64_t> ended = 0;
};

/// Each of its answers must be the number of a commit that was meant for it.
class Watcher final : public grpc::ClientReadReactor<v1::WatchReply> {
 public:
  Watcher(v1::Retex::Stub& stub, std::int64_t index, std::int64_t count, Heard& heard)
      : index_(index), count_(count), heard_(heard) {
    request_.set_goal(fmt::format("SELECT ?n {{ <urn:sensor:{}> <urn:reads> ?n FILTER(?n >= 0) }}", index));
    stub.async()->Watch(&context_, &request_, this);
    StartRead(&reply_);
    StartCall();
  }

  void cancel() { context_.TryCancel(); }

 private:
  void OnReadDone(bool ok) override {
    if (!ok) return;
    for (const v1::Fact& answer : reply_.update().added()) {
      ++(answer.row().arguments(0).integer() % count_ == index_ ? heard_.changes : heard_.strays);
    }
    if (reply_.update().reset()) ++heard_.opened;
    StartRead(&reply_);
  }
  void OnDone(const grpc::Status& /*status*/) override { ++heard_.ended; }

  std::int64_t index_;
  std::int64_t count_;
  Heard& heard_;
  grpc::ClientContext context_;
  v1::WatchRequest request_;
  v1::WatchReply reply_;
};

void waitUntil(const std::function<bool()>& done) {
  while (!done()) std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

}  // namespace

Figures commitBesideWatches(const std::string& address, std::int64_t watches, std::int64_t commits) {
  const auto stub = v1::Retex::NewStub(connect(address));
  Heard heard;
  std::deque<Watcher> watchers;
  Clock::time_point start = Clock::now();
  for (std::int64_t index = 0; index < watches; ++index) watchers.emplace_back(*stub, index, watches, heard);
  waitUntil([&] { return heard.opened + heard.ended >= watches; });
  Figures figures{{"open_seconds", secondsSince(start)}};

  start = Clock::now();
  streamCommits(
      address, commits,
      [&](std::int64_t index, v1::CommitRequest& request) {
        request.set_omit_deltas(true);
        request.add_changes()->mutable_push()->set_line(
            fmt::format(R"(<urn:sensor:{}> <urn:reads> "{}"^^<http://www.w3.org/2001/XMLSchema#integer> .)",
                        index % watches, index));
      },
      [](std::int64_t, const v1::CommitReply&) {});
  waitUntil([&] { return heard.changes + heard.strays >= commits || heard.ended != 0; });
  figures["seconds"] = secondsSince(start);
  const bool isRight = heard.changes == commits && heard.strays == 0 && heard.ended == 0;
  for (Watcher& watcher : watchers) watcher.cancel();
  waitUntil([&] { return heard.ended == watches; });
  require(isRight, "each change at its own watch");
  return figures;
}

}  // namespace retex::bench
