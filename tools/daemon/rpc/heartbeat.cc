#include "tools/daemon/rpc/heartbeat.h"

#include <google/protobuf/empty.pb.h>
#include <grpcpp/channel.h>
#include <grpcpp/generic/generic_stub.h>

#include <chrono>
#include <condition_variable>
#include <future>
#include <mutex>
#include <utility>

namespace retex::daemon {
namespace {

constexpr std::chrono::milliseconds kHeartbeatInterval{500};

void beat(const std::shared_ptr<grpc::Channel>& channel) {
  using google::protobuf::Empty;
  grpc::TemplatedGenericStub<Empty, Empty> stub(channel);
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + kHeartbeatInterval);
  const Empty request;
  Empty reply;
  const auto answered = std::make_shared<std::promise<void>>();
  const std::future<void> answer = answered->get_future();
  stub.UnaryCall(&context, "/grpc.health.v1.Health/Check", {}, &request, &reply,
                 [answered](const grpc::Status&) { answered->set_value(); });
  answer.wait();
}

}  // namespace

std::jthread startHeartbeat(std::shared_ptr<grpc::Channel> channel) {
  return std::jthread([channel = std::move(channel)](const std::stop_token& stop) {
    std::mutex mutex;
    std::condition_variable_any pause;
    std::unique_lock lock(mutex);
    while (!pause.wait_for(lock, stop, kHeartbeatInterval, [&stop] { return stop.stop_requested(); })) beat(channel);
  });
}

}  // namespace retex::daemon
