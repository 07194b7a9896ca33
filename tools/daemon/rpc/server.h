#pragma once

#include <memory>
#include <thread>

#include "tools/daemon/config/security.h"
#include "tools/daemon/config/settings.h"
#include "tools/daemon/metrics.h"
#include "txn/service/service.h"

namespace grpc {
class Server;
class Service;
}  // namespace grpc

namespace retex::daemon {

struct Backend;

/// Serves the API, the health check and reflection while it exists.
class Server {
 public:
  /// Throws `Error` if it cannot listen.
  Server(const Settings& settings, const Security& security, Metrics& metrics, txn::Service& service);
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;
  /// Stops the service first, so that each client hears how its request ended.
  ~Server();

  /// With the port that it got.
  [[nodiscard]] const Address& address() const { return address_; }

 private:
  Address address_;
  std::unique_ptr<Backend> backend_;
  std::unique_ptr<grpc::Service> methods_;
  std::unique_ptr<grpc::Server> server_;
  std::jthread heartbeat_;
};

}  // namespace retex::daemon
