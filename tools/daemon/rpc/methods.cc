#include "tools/daemon/rpc/methods.h"

#include <fmt/core.h>

#include <string_view>

#include "parser/text/characters.h"
#include "retex/v1/retex.grpc.pb.h"
#include "tools/daemon/log.h"
#include "tools/daemon/rpc/commits.h"
#include "tools/daemon/rpc/failures.h"
#include "tools/daemon/rpc/query_stream.h"
#include "tools/daemon/rpc/reactors.h"
#include "tools/daemon/rpc/replies.h"
#include "tools/daemon/rpc/watch_stream.h"
#include "tools/daemon/rpc/why_stream.h"
#include "tools/daemon/rpc/worker_stream.h"
#include "tools/wire/reports.h"

namespace retex::daemon {
namespace {

using Api = v1::Retex;
// `Status` and `Backup` block, so they stay synchronous: gRPC runs them on threads that no other method needs.
using InsightMethods = Api::WithCallbackMethod_Why<Api::WithCallbackMethod_GetNetwork<Api::Service>>;
using ReadMethods = Api::WithCallbackMethod_Query<Api::WithCallbackMethod_Watch<InsightMethods>>;
using FileMethods = Api::WithCallbackMethod_Load<Api::WithCallbackMethod_Unload<ReadMethods>>;
using CommitMethods =
    Api::WithCallbackMethod_Commit<Api::WithCallbackMethod_CommitStream<Api::WithCallbackMethod_Settle<FileMethods>>>;

std::string_view bearerToken(const grpc::ServerContextBase& context) {
  constexpr std::string_view kScheme = "bearer ";
  const auto found = context.client_metadata().find("authorization");
  if (found == context.client_metadata().end()) return {};
  const std::string_view value(found->second.data(), found->second.size());
  if (parser::lowerCase(value.substr(0, kScheme.size())) != kScheme) return {};
  return parser::trimmed(value.substr(kScheme.size()));
}

class Methods final : public Api::WithCallbackMethod_Serve<CommitMethods> {
 public:
  Methods(Backend& backend, const Security& security) : backend_(backend), security_(security) {}

 private:
  using Context = grpc::CallbackServerContext;
  using Unary = grpc::ServerUnaryReactor;

  Unary* Commit(Context* context, const v1::CommitRequest* request, v1::CommitReply* reply) override {
    Unary* reactor = context->DefaultReactor();
    if (const grpc::Status access = admit(*context, Access::Write); !access.ok()) return finished(reactor, access);
    beginCommit(backend_, *request, queuedSize(*request), *reply,
                [reactor](const grpc::Status& outcome) { reactor->Finish(outcome); });
    return reactor;
  }

  Unary* Load(Context* context, const v1::LoadRequest* request, v1::CommitReply* reply) override {
    return commitEach(context, request->files(), &v1::Change::mutable_load, reply);
  }

  Unary* Unload(Context* context, const v1::UnloadRequest* request, v1::CommitReply* reply) override {
    return commitEach(context, request->names(), &v1::Change::mutable_unload, reply);
  }

  Unary* Settle(Context* context, const v1::SettleRequest* request, v1::CommitReply* reply) override {
    return commitEach(context, request->heads(), &v1::Change::mutable_settle, reply);
  }

  CommitReactor* CommitStream(Context* context) override {
    const grpc::Status access = admit(*context, Access::Write);
    return access.ok() ? openCommitStream(backend_) : FailedStream<CommitReactor>::open(access);
  }

  QueryReactor* Query(Context* context, const v1::QueryRequest* request) override {
    const grpc::Status access = admit(*context, Access::Read);
    return access.ok() ? openQueryStream(backend_, *request) : FailedStream<QueryReactor>::open(access);
  }

  WatchReactor* Watch(Context* context, const v1::WatchRequest* request) override {
    const grpc::Status access = admit(*context, Access::Read);
    return access.ok() ? openWatchStream(backend_, *request) : FailedStream<WatchReactor>::open(access);
  }

  WhyReactor* Why(Context* context, const v1::WhyRequest* request) override {
    const grpc::Status access = admit(*context, Access::Read);
    return access.ok() ? openWhyStream(backend_, *request) : FailedStream<WhyReactor>::open(access);
  }

  WorkerReactor* Serve(Context* context) override {
    const grpc::Status access = admit(*context, Access::Write);
    return access.ok() ? openWorkerStream(backend_, *context) : FailedStream<WorkerReactor>::open(access);
  }

  Unary* GetNetwork(Context* context, const v1::NetworkRequest* request, v1::Network* network) override {
    Unary* reactor = context->DefaultReactor();
    if (const grpc::Status access = admit(*context, Access::Read); !access.ok()) return finished(reactor, access);
    const auto queued = std::make_shared<Share>(backend_.queuedBytes);
    if (!queued->take(kBytesPerRequest)) return finished(reactor, queueIsFull(backend_.queuedBytes));
    const auto ask = request->count_tokens() ? &txn::Service::countTokens : &txn::Service::outline;
    (backend_.service.*ask)([reactor, network, queued](const txn::Result<Outline>& result) {
      if (const auto* failure = std::get_if<txn::Failure>(&result)) return reactor->Finish(failedCall(*failure));
      wire::write(std::get<Outline>(result), *network);
      reactor->Finish(grpc::Status::OK);
    });
    return reactor;
  }

  grpc::Status Status(grpc::ServerContext* context, const v1::StatusRequest* /*request*/,
                      v1::StatusReply* reply) override {
    if (grpc::Status access = admit(*context, Access::Read); !access.ok()) return access;
    const KeyOf keyOf = [this](std::uint64_t call) { return backend_.service.keyOf(call); };
    writeStatus(backend_.service.status(), keyOf, *reply);
    return grpc::Status::OK;
  }

  grpc::Status Backup(grpc::ServerContext* context, const v1::BackupRequest* /*request*/,
                      grpc::ServerWriter<v1::BackupChunk>* writer) override {
    if (grpc::Status access = admit(*context, Access::Write); !access.ok()) return access;
    Share place(backend_.backups);
    if (!place.take(1)) return {grpc::RESOURCE_EXHAUSTED, fmt::format("{} backups are running already", kMaxBackups)};
    bool whole = true;
    try {
      backend_.service.backup([&](std::string_view bytes) {
        v1::BackupChunk chunk;
        for (std::size_t at = 0; whole && at < bytes.size(); at += kChunkBytes) {
          chunk.mutable_data()->assign(bytes.substr(at, kChunkBytes));
          whole = writer->Write(chunk);
        }
        return whole;
      });
    } catch (const Error& error) {
      return failedCall(grpc::FAILED_PRECONDITION, messageOf(error));
    }
    if (whole) log(LogLevel::Info, "backup", "sent a backup to " + context->peer());
    return whole ? grpc::Status::OK : grpc::Status::CANCELLED;
  }

  template <class Item>
  Unary* commitEach(Context* context, const google::protobuf::RepeatedPtrField<Item>& items,
                    Item* (v1::Change::*kind)(), v1::CommitReply* reply) {
    v1::CommitRequest request;
    for (const Item& item : items) *(request.add_changes()->*kind)() = item;
    return Commit(context, &request, reply);
  }

  static Unary* finished(Unary* reactor, const grpc::Status& status) {
    reactor->Finish(status);
    return reactor;
  }

  [[nodiscard]] grpc::Status admit(const grpc::ServerContextBase& context, Access needed) const {
    if (!security_.needsToken()) return grpc::Status::OK;
    const Access access = security_.accessOf(bearerToken(context));
    if (access >= needed) return grpc::Status::OK;
    if (access == Access::Read) return {grpc::PERMISSION_DENIED, "this token is read-only"};
    return {grpc::UNAUTHENTICATED, "the daemon needs a valid token, sent as 'authorization: Bearer TOKEN'"};
  }

  Backend& backend_;
  const Security& security_;
};

}  // namespace

std::unique_ptr<grpc::Service> makeMethods(Backend& backend, const Security& security) {
  return std::make_unique<Methods>(backend, security);
}

}  // namespace retex::daemon
