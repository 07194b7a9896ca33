#include "tools/daemon/daemon.h"

#include <fmt/core.h>
#include <malloc.h>

#include <chrono>
#include <optional>
#include <utility>

#include "tools/common/memory.h"
#include "tools/daemon/config/address_space.h"
#include "tools/daemon/config/security.h"
#include "tools/daemon/config/settings.h"
#include "tools/daemon/log.h"
#include "tools/daemon/metrics.h"
#include "tools/daemon/own_files.h"
#include "tools/daemon/rpc/server.h"
#include "tools/daemon/signal_queue.h"
#include "txn/service/service.h"

namespace retex::daemon {
namespace {

/// Left alone, glibc moves ever larger blocks into its heaps, where the tables that each collection of terms builds
/// anew leave holes. It also gives back the room of each batch, which the next one then regains a page fault at a time.
void tuneAllocator() {
  mallopt(M_MMAP_THRESHOLD, 128 << 10);
  mallopt(M_TRIM_THRESHOLD, 16 << 20);
}

void logStart(const Settings& settings, const Address& address) {
  const std::string& folder = settings.service.dataFolder;
  if (folder.empty()) {
    log(LogLevel::Warning, "not_durable", "the daemon is not durable: without --data, all is lost when it stops");
  }
  if (settings.exposed) {
    log(LogLevel::Warning, "insecure", "an address beyond loopback lacks TLS or a token, as --insecure allows");
  }
  if (settings.maxTransportBytes) {
    log(LogLevel::Info, "address_space",
        fmt::format("under ulimit -v, --max-memory is {}M and --max-message is {}K",
                    settings.service.engine.maxMemory / tools::kMebibyte, settings.maxMessageBytes >> 10));
  }
  log(LogLevel::Info, "started",
      fmt::format("retexd {} is listening on {}{}", RETEX_VERSION, address.toString(),
                  folder.empty() ? "" : ", with its data in " + folder));
}

void serve(const Settings& settings, const Security& security, const OwnFiles& files, tools::Console& console) {
  Metrics metrics;
  txn::ServiceOptions options = settings.service;
  options.log = log;
  options.onCommit = [&metrics](const Commit& commit) { metrics.countCommit(commit); };
  txn::Service service(std::move(options));
  if (!files.load(service)) return service.stop(std::chrono::milliseconds::zero());

  std::optional<MetricsServer> metricsServer;
  if (settings.metrics) metricsServer.emplace(*settings.metrics, metrics, service);
  const Server server(settings, security, metrics, service);
  logStart(settings, server.address());
  if (metricsServer) console.print("metrics on " + metricsServer->address().toString());
  console.print("listening on " + server.address().toString());
  console.flush();

  while (takeSignal() == Signal::Reload) files.reload(service);
  log(LogLevel::Info, "stopping", "a signal says stop");
}

}  // namespace

tools::ExitStatus run(std::span<const std::string> files, tools::Console& console) {
  Settings settings = daemonSettings();
  fitToAddressSpace(settings);
  const Security security(settings);
  const OwnFiles ownFiles(files);
  tuneAllocator();
  queueSignals();
  captureLibraryLogs();
  serve(settings, security, ownFiles, console);
  log(LogLevel::Info, "stopped", "the daemon has stopped cleanly");
  return tools::ExitStatus::Success;
}

}  // namespace retex::daemon
