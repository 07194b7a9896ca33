#pragma once

#include <chrono>
#include <memory>

#include "retex/engine.h"
#include "tools/daemon/config/address.h"
#include "txn/service/service.h"

namespace prometheus {
class Collectable;
class Exposer;
}  // namespace prometheus

namespace retex::daemon {

/// What is counted as it happens, since the process began. Thread-safe.
class Metrics {
 public:
  Metrics();
  Metrics(const Metrics&) = delete;
  Metrics& operator=(const Metrics&) = delete;
  ~Metrics();

  void countCommit(const Commit& commit);
  /// From the arrival of a client's commit to its reply.
  void observeLatency(std::chrono::duration<double> latency);
  void countWorkers(int change);

 private:
  friend class MetricsServer;
  class Instruments;
  std::unique_ptr<Instruments> instruments_;
};

/// Serves the metrics and the service's status at `/metrics`, in plain HTTP. The HTTP server under Debian's
/// prometheus-cpp crashes at its first TLS connection, and without TLS a token would be given away.
class MetricsServer {
 public:
  /// Throws `Error` if it cannot listen.
  MetricsServer(Address address, const Metrics& metrics, txn::Service& service);
  MetricsServer(const MetricsServer&) = delete;
  MetricsServer& operator=(const MetricsServer&) = delete;
  ~MetricsServer();

  /// With the port that it got.
  [[nodiscard]] const Address& address() const { return address_; }

 private:
  Address address_;
  std::shared_ptr<prometheus::Collectable> status_;
  std::unique_ptr<prometheus::Exposer> exposer_;
};

}  // namespace retex::daemon
