#include <google/protobuf/empty.pb.h>
#include <google/protobuf/wrappers.pb.h>
#include <grpcpp/generic/generic_stub.h>

#include <algorithm>
#include <future>
#include <vector>

#include "tools/bench/daemon/loads.h"

namespace retex::bench {
namespace {

using google::protobuf::MessageLite;

/// Calls any method by its name, so that commits and health checks take the same path through the client.
class Caller {
 public:
  explicit Caller(const std::string& address) : stub_(connect(address)) {}

  void call(const std::string& method, const MessageLite& request, MessageLite& reply) {
    grpc::ClientContext context;
    grpc::Status status;
    const auto pending = stub_.PrepareUnaryCall(&context, method, request, &queue_);
    pending->StartCall();
    pending->Finish(&reply, &status, this);
    void* tag = nullptr;
    bool finished = false;
    require(queue_.Next(&tag, &finished) && finished, "the end of a call");
    requireOk(status);
  }

 private:
  grpc::TemplatedGenericStub<MessageLite, MessageLite> stub_;
  grpc::CompletionQueue queue_;
};

/// An empty request names the whole server, and the reply's first field is 1 for `SERVING`.
void requireServing(Caller& caller) {
  google::protobuf::Int32Value health;
  caller.call("/grpc.health.v1.Health/Check", google::protobuf::Empty(), health);
  require(health.value() == 1, "a daemon that is serving");
}

/// `call` gets each index below `clients * each` once. The clients connect before the clock starts.
Figures timeCalls(const std::string& address, std::int64_t clients, std::int64_t each,
                  const std::function<void(Caller&, std::int64_t index)>& call) {
  require(clients > 0 && each > 0, "at least one call");
  std::vector<std::unique_ptr<Caller>> callers;
  for (std::int64_t client = 0; client < clients; ++client) {
    requireServing(*callers.emplace_back(std::make_unique<Caller>(address)));
  }
  std::vector<double> latencies(static_cast<std::size_t>(clients * each));
  const auto runClient = [&](std::int64_t client) {
    for (std::int64_t index = client * each; index < (client + 1) * each; ++index) {
      const Clock::time_point sent = Clock::now();
      call(*callers[static_cast<std::size_t>(client)], index);
      latencies[static_cast<std::size_t>(index)] = secondsSince(sent);
    }
  };
  const Clock::time_point start = Clock::now();
  std::vector<std::future<void>> running;
  for (std::int64_t client = 0; client < clients; ++client) {
    running.push_back(std::async(std::launch::async, runClient, client));
  }
  for (std::future<void>& client : running) client.get();
  const double seconds = secondsSince(start);
  std::ranges::sort(latencies);
  return {{"rate", static_cast<double>(latencies.size()) / seconds},
          {"median", latencies[latencies.size() / 2]},
          {"p99", latencies[latencies.size() * 99 / 100]}};
}

}  // namespace

Figures commitSingly(const std::string& address, std::int64_t clients, std::int64_t each) {
  std::vector<std::uint64_t> numbers(static_cast<std::size_t>(clients * each));
  Figures figures = timeCalls(address, clients, each, [&numbers](Caller& caller, std::int64_t id) {
    v1::CommitRequest request;
    v1::Fact& order = *request.add_changes()->mutable_push();
    writeOrder(id, order);
    v1::CommitReply reply;
    caller.call("/retex.v1.Retex/Commit", request, reply);
    requireAccepted(reply);
    const bool isLarge = order.row().arguments(2).integer() > 89;
    require(reply.added_size() == (isLarge ? 2 : 1) && reply.removed().empty(), "the order, and whether it is large");
    for (const v1::Fact& added : reply.added()) require(added.row().arguments(0).integer() == id, "the order's own id");
    numbers[static_cast<std::size_t>(id)] = reply.number();
  });
  std::ranges::sort(numbers);
  require(
      std::ranges::adjacent_find(numbers) == numbers.end() && numbers.back() - numbers.front() + 1 == numbers.size(),
      "each commit number once");
  return figures;
}

Figures checkHealth(const std::string& address, std::int64_t clients, std::int64_t each) {
  return timeCalls(address, clients, each, [](Caller& caller, std::int64_t) { requireServing(caller); });
}

}  // namespace retex::bench
