#include "tools/daemon/rpc/server.h"

#include <absl/synchronization/mutex.h>
#include <fmt/core.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <chrono>

#include "retex/v1/retex.grpc.pb.h"
#include "tools/daemon/rpc/backend.h"
#include "tools/daemon/rpc/heartbeat.h"
#include "tools/daemon/rpc/methods.h"

namespace retex::daemon {
namespace {

// Pings find a worker or a watcher whose machine has gone without closing the connection.
constexpr int kPingAfterMilliseconds = 30'000;
constexpr int kPingTimeoutMilliseconds = 20'000;
constexpr int kLeastClientPingMilliseconds = 5'000;

std::shared_ptr<grpc::ServerCredentials> credentialsOf(const Security& security) {
  if (!security.tls()) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions options;
  options.pem_key_cert_pairs.push_back({security.tls()->key, security.tls()->certificates});
  return grpc::SslServerCredentials(options);
}

}  // namespace

Server::Server(const Settings& settings, const Security& security, Metrics& metrics, txn::Service& service)
    : address_(settings.listen),
      backend_(new Backend{service, metrics, Quota(settings.maxWatches), Quota(settings.maxQueuedBytes),
                           Quota(settings.maxAnswerBytes)}),
      methods_(makeMethods(*backend_, security)) {
  // Debian's Abseil has this debugging aid on, and every lock in gRPC pays for it.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  grpc::ServerBuilder builder;
  int port = 0;
  builder.AddListeningPort(address_.toString(), credentialsOf(security), &port);
  // By default a second daemon would share the port, and get some of the first one's clients.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, kPingAfterMilliseconds);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, kPingTimeoutMilliseconds);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, kLeastClientPingMilliseconds);
  builder.SetMaxReceiveMessageSize(settings.maxMessageBytes);
  grpc::ResourceQuota quota("retexd");
  quota.SetMaxThreads(settings.maxBlockingThreads);
  if (settings.maxTransportBytes) quota.Resize(*settings.maxTransportBytes);
  builder.SetResourceQuota(quota);
  builder.RegisterService(methods_.get());
  server_ = builder.BuildAndStart();
  if (!server_) {
    throw Error(fmt::format("cannot listen on {}: the address is in use, or not allowed", address_.toString()));
  }
  address_.port = static_cast<std::uint16_t>(port);
  server_->GetHealthCheckService()->SetServingStatus(v1::Retex::service_full_name(), true);
  heartbeat_ = startHeartbeat(server_->InProcessChannel({}));
}

Server::~Server() {
  heartbeat_ = {};
  server_->GetHealthCheckService()->Shutdown();
  backend_->service.stop(kCommitGrace);
  server_->Shutdown(std::chrono::system_clock::now() + kReplyGrace);
}

}  // namespace retex::daemon
