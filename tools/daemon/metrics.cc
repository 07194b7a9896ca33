#include "tools/daemon/metrics.h"

#include <fmt/core.h>
#include <prometheus/counter.h>
#include <prometheus/exposer.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include <string>
#include <utility>
#include <vector>

#include "rete/base/process_memory.h"

namespace retex::daemon {
namespace {

/// Asks the service at each scrape.
class StatusCollector final : public prometheus::Collectable {
 public:
  explicit StatusCollector(txn::Service& service) : service_(service) {}

  std::vector<prometheus::MetricFamily> Collect() const override {
    const txn::ServiceStatus status = service_.status();
    prometheus::Registry registry;
    const auto family = [&](const char* name, const char* help) -> prometheus::Family<prometheus::Gauge>& {
      return prometheus::BuildGauge().Name(name).Help(help).Register(registry);
    };
    const auto set = [](prometheus::Gauge& gauge, std::uint64_t value) { gauge.Set(static_cast<double>(value)); };
    const auto gauge = [&](const char* name, const char* help, std::uint64_t value) {
      set(family(name, help).Add({}), value);
    };
    gauge("retex_last_commit", "The number of the last acknowledged commit.", status.commit);
    gauge("retex_rules", "Loaded rules.", status.stats.rules);
    gauge("retex_facts", "Facts that hold.", status.stats.facts);
    gauge("retex_unfinished_undos", "Undos that no worker has confirmed yet.", status.undoCount);
    gauge("retex_watches", "Open watches.", status.watches);
    gauge("retex_storage_fault", "1 while the disk makes commits fail.", status.storageFault.empty() ? 0 : 1);
    gauge("process_resident_memory_bytes", "Resident memory.", rete::processMemory().residentBytes);
    auto& instances = family("retex_instances", "Instances of transactions.");
    set(instances.Add({{"state", "holding"}}), status.stats.holdingInstances);
    set(instances.Add({{"state", "paused"}}), status.stats.pausedInstances);
    set(instances.Add({{"state", "waiting"}}), status.stats.waitingInstances);
    auto& snapshots = prometheus::BuildCounter().Name("retex_snapshots_total").Help("Snapshots.").Register(registry);
    snapshots.Add({}).Increment(static_cast<double>(status.snapshots));
    return registry.Collect();
  }

 private:
  txn::Service& service_;
};

std::unique_ptr<prometheus::Exposer> startExposer(const Address& address) {
  try {
    return std::make_unique<prometheus::Exposer>(address.toString());
  } catch (const std::runtime_error&) {
    throw Error(fmt::format("cannot serve metrics on {}: the address is in use, or not allowed", address.toString()));
  }
}

}  // namespace

class Metrics::Instruments {
 public:
  prometheus::Family<prometheus::Counter>& counters(const char* name, const char* help) const {
    return prometheus::BuildCounter().Name(name).Help(help).Register(*registry);
  }

  std::shared_ptr<prometheus::Registry> registry = std::make_shared<prometheus::Registry>();
  prometheus::Counter& commits = counters("retex_commits_total", "Commits, refused ones too.").Add({});
  prometheus::Counter& refusals = counters("retex_refused_commits_total", "Refused commits.").Add({});
  prometheus::Family<prometheus::Counter>& calls = counters("retex_calls_total", "Calls of externals.");
  prometheus::Counter& appliedCalls = calls.Add({{"outcome", "applied"}});
  prometheus::Counter& refusedCalls = calls.Add({{"outcome", "refused"}});
  prometheus::Counter& startedCalls = calls.Add({{"outcome", "started"}});
  prometheus::Counter& undos = counters("retex_undos_total", "Calls that commits took back.").Add({});
  prometheus::Gauge& workers =
      prometheus::BuildGauge().Name("retex_workers").Help("Connected workers.").Register(*registry).Add({});
  prometheus::Histogram& latency =
      prometheus::BuildHistogram()
          .Name("retex_commit_seconds")
          .Help("From the arrival of a client's commit to its reply.")
          .Register(*registry)
          .Add({}, std::vector{0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 1.0, 5.0, 30.0});
};

Metrics::Metrics() : instruments_(std::make_unique<Instruments>()) {}

Metrics::~Metrics() = default;

void Metrics::countCommit(const Commit& commit) {
  instruments_->commits.Increment();
  if (!commit.accepted()) instruments_->refusals.Increment();
  for (const CallEvent& event : commit.calls) {
    if (event.kind == CallEvent::Kind::Applied) instruments_->appliedCalls.Increment();
    if (event.kind == CallEvent::Kind::Refused) instruments_->refusedCalls.Increment();
    if (event.kind == CallEvent::Kind::Started) instruments_->startedCalls.Increment();
    if (event.kind == CallEvent::Kind::Undone) instruments_->undos.Increment();
  }
}

void Metrics::observeLatency(std::chrono::duration<double> latency) { instruments_->latency.Observe(latency.count()); }

void Metrics::countWorkers(int change) { instruments_->workers.Increment(change); }

MetricsServer::MetricsServer(Address address, const Metrics& metrics, txn::Service& service)
    : address_(std::move(address)),
      status_(std::make_shared<StatusCollector>(service)),
      exposer_(startExposer(address_)) {
  address_.port = static_cast<std::uint16_t>(exposer_->GetListeningPorts().at(0));
  exposer_->RegisterCollectable(metrics.instruments_->registry);
  exposer_->RegisterCollectable(status_);
}

MetricsServer::~MetricsServer() = default;

}  // namespace retex::daemon
