#include "tools/bench/daemon/client.h"

#include <fmt/core.h>
#include <grpcpp/create_channel.h>

#include <stdexcept>
#include <thread>

namespace retex::bench {

double secondsSince(Clock::time_point start) { return std::chrono::duration<double>(Clock::now() - start).count(); }

std::shared_ptr<grpc::Channel> connect(const std::string& address) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  return grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments);
}

void require(bool condition, std::string_view expectation) {
  if (!condition) throw std::runtime_error(fmt::format("expected {}", expectation));
}

void requireOk(const grpc::Status& status) {
  if (!status.ok()) throw std::runtime_error("a call failed: " + status.error_message());
}

void requireAccepted(const v1::CommitReply& reply) {
  if (!reply.errors().empty()) throw std::runtime_error("a commit was refused: " + reply.errors(0).message());
  require(!reply.repeated(), "a new commit");
}

void writeOrder(std::int64_t id, v1::Fact& fact) {
  v1::Row& row = *fact.mutable_row();
  row.set_relation("order");
  row.add_arguments()->set_integer(id);
  row.add_arguments()->set_text(fmt::format("item{}", id * 7919 % 1000));
  row.add_arguments()->set_integer(id * 31 % 100);
}

void streamCommits(const std::string& address, std::int64_t count,
                   const std::function<void(std::int64_t, v1::CommitRequest&)>& fill,
                   const std::function<void(std::int64_t, const v1::CommitReply&)>& check) {
  const auto stub = v1::Retex::NewStub(connect(address));
  grpc::ClientContext context;
  const auto stream = stub->CommitStream(&context);
  std::jthread sender([&] {
    for (std::int64_t index = 0; index < count; ++index) {
      google::protobuf::Arena arena;
      auto& request = *google::protobuf::Arena::CreateMessage<v1::CommitRequest>(&arena);
      fill(index, request);
      if (!stream->Write(request)) return;
    }
    stream->WritesDone();
  });
  std::int64_t replies = 0;
  try {
    std::uint64_t next = 0;
    for (v1::CommitReply reply; stream->Read(&reply); next = reply.number() + 1) {
      requireAccepted(reply);
      require(replies == 0 || reply.number() == next, "commits that are numbered in a row");
      check(replies++, reply);
    }
  } catch (...) {
    context.TryCancel();
    throw;
  }
  sender.join();
  requireOk(stream->Finish());
  require(replies == count, "a reply to each commit");
}

}  // namespace retex::bench
