#include "tools/daemon/config/settings.h"

#include <fmt/core.h>
#include <gflags/gflags.h>

#include "tools/common/command_line.h"
#include "tools/common/memory.h"
#include "tools/common/run_flags.h"
#include "tools/daemon/config/duration.h"

DEFINE_string(listen, "127.0.0.1:7383",
              "Serve gRPC at ADDRESS. Port 0 picks a free one.\n"
              "Default: 127.0.0.1:7383.");
DEFINE_string(data, "", "Keep all state in FOLDER. Without it, nothing is durable.");
DEFINE_string(keep, "30d",
              "Keep the history of so many commits, or of so long a time,\n"
              "or all. 0 keeps none. Default: 30d.");
DEFINE_string(metrics, "", "Serve Prometheus metrics at http://ADDRESS/metrics.");
DEFINE_string(tls_cert, "", "Use TLS, with the certificate chain in this PEM file.");
DEFINE_string(tls_key, "", "The private key of that certificate.");
DEFINE_string(token_file, "", "Serve only clients that send the token in FILE.");
DEFINE_string(read_token_file, "", "A second token, which may only read.");
DEFINE_bool(insecure, false, "Allow an address beyond loopback without TLS and a token.");
DEFINE_string(max_message, "64M", "Refuse a request of more than SIZE. Default: 64M.");
DEFINE_string(call_timeout, "30s", "How long a worker may take over a call. Default: 30s.");
DEFINE_string(async_timeout, "10m", "The same for an async call. Default: 10m.");
DEFINE_string(back_off, "100ms",
              "The first pause before a failed call or undo is tried\n"
              "again. It doubles up to a minute. Default: 100ms.");
DEFINE_string(snapshot_after, "16M",
              "Let the log grow by at least SIZE before a snapshot\n"
              "replaces it. Default: 16M.");
DEFINE_string(watch_buffer, "16M", "Cut off a watch that falls SIZE behind. Default: 16M.");
DEFINE_uint64(max_watches, 100'000, "Refuse a watch while N are open. Default: 100000.");
DEFINE_uint64(remembered_ids, 50'000, "Know the ids of the last N commits that had one.\nDefault: 50000.");

namespace retex::daemon {
namespace {

constexpr std::uint64_t kDefaultMaxSteps = 1'000'000'000;
constexpr std::uint64_t kLeastMessageLimit = 1024;
constexpr std::uint64_t kGreatestMessageLimit = 1024 * tools::kMebibyte;

bool isAddress(const char* /*flag*/, const std::string& text) { return text.empty() || parseAddress(text); }
bool isDuration(const char* /*flag*/, const std::string& text) { return parseDuration(text).has_value(); }
bool isSize(const char* /*flag*/, const std::string& text) { return tools::parseSize(text).has_value(); }

bool isMessageLimit(const char* /*flag*/, const std::string& text) {
  const std::uint64_t bytes = tools::parseSize(text).value_or(0);
  return bytes >= kLeastMessageLimit && bytes <= kGreatestMessageLimit;
}

DEFINE_validator(listen, isAddress);
DEFINE_validator(keep, [](const char*, const std::string& text) { return parseKeep(text).has_value(); });
DEFINE_validator(metrics, isAddress);
DEFINE_validator(max_message, isMessageLimit);
DEFINE_validator(call_timeout, isDuration);
DEFINE_validator(async_timeout, isDuration);
DEFINE_validator(back_off, isDuration);
DEFINE_validator(snapshot_after, isSize);
DEFINE_validator(watch_buffer, isSize);
DEFINE_validator(max_watches, [](const char*, std::uint64_t count) { return count > 0; });
DEFINE_validator(remembered_ids, [](const char*, std::uint64_t count) { return count > 0; });

/// Throws if it is, and `--insecure` does not allow that.
bool isExposed(const Settings& settings) {
  const bool openApi = !settings.listen.loopback && (settings.certificateFile.empty() || settings.tokenFile.empty());
  const bool openMetrics = settings.metrics && !settings.metrics->loopback;
  if (FLAGS_insecure || (!openApi && !openMetrics)) return openApi || openMetrics;
  if (openApi) {
    throw tools::UsageError(
        fmt::format("--listen={} is not on loopback, so it needs TLS and a token (--tls-cert, "
                    "--tls-key and --token-file), or --insecure",
                    FLAGS_listen));
  }
  throw tools::UsageError(
      fmt::format("--metrics={} is not on loopback, and metrics have neither TLS nor a token, so it "
                  "needs --insecure",
                  FLAGS_metrics));
}

txn::ServiceOptions serviceOptions() {
  Options engine = tools::runSettings().engine;
  if (!tools::flagWasGiven("max_steps")) engine.maxSteps = kDefaultMaxSteps;
  engine.rememberedRollbacks = txn::ServiceOptions().engine.rememberedRollbacks;
  return {.dataFolder = FLAGS_data,
          .engine = std::move(engine),
          .callTimeout = parseDuration(FLAGS_call_timeout).value(),
          .asyncTimeout = parseDuration(FLAGS_async_timeout).value(),
          .firstBackOff = parseDuration(FLAGS_back_off).value(),
          .snapshotAfterBytes = tools::parseSize(FLAGS_snapshot_after).value(),
          .watchBufferBytes = tools::parseSize(FLAGS_watch_buffer).value(),
          .rememberedIds = FLAGS_remembered_ids,
          .keep = parseKeep(FLAGS_keep).value()};
}

}  // namespace

std::vector<tools::Flag> daemonFlags() {
  constexpr std::string_view kAddress = "an IP address and a port, such as 127.0.0.1:7383 or [::1]:7383";
  constexpr std::string_view kDuration = "a time such as 100ms, 30s or 10m";
  constexpr std::string_view kSize = "a size such as 512K or 16M";
  return tools::withEngineFlags({
      {"listen", "ADDRESS", kAddress},
      {"data", "FOLDER", "a folder"},
      {"keep", "N|TIME|all", "a number of commits, a time such as 12h or 30d, or all"},
      {"metrics", "ADDRESS", kAddress},
      {"tls-cert", "FILE", "a PEM file"},
      {"tls-key", "FILE", "a PEM file"},
      {"token-file", "FILE", "a file with a token"},
      {"read-token-file", "FILE", "a file with a token"},
      {"insecure"},
      {"call-timeout", "TIME", kDuration},
      {"async-timeout", "TIME", kDuration},
      {"back-off", "TIME", kDuration},
      {"snapshot-after", "SIZE", kSize},
      {"watch-buffer", "SIZE", kSize},
      {"max-watches", "N", "a whole number from 1"},
      {"remembered-ids", "N", "a whole number from 1"},
      {"max-message", "SIZE", "a size from 1K to 1G"},
  });
}

Settings daemonSettings() {
  if (FLAGS_tls_cert.empty() != FLAGS_tls_key.empty()) throw tools::UsageError("--tls-cert and --tls-key go together");
  if (tools::flagWasGiven("keep") && FLAGS_data.empty() && !parseKeep(FLAGS_keep).value().nothing()) {
    throw tools::UsageError("--keep needs --data, since the history is on disk");
  }
  if (!FLAGS_read_token_file.empty() && FLAGS_token_file.empty()) {
    throw tools::UsageError("--read-token-file needs --token-file, or anyone could write");
  }
  Settings settings{.listen = parseAddress(FLAGS_listen).value(),
                    .metrics = parseAddress(FLAGS_metrics),
                    .certificateFile = FLAGS_tls_cert,
                    .keyFile = FLAGS_tls_key,
                    .tokenFile = FLAGS_token_file,
                    .readTokenFile = FLAGS_read_token_file,
                    .maxMessageBytes = static_cast<int>(tools::parseSize(FLAGS_max_message).value()),
                    .maxWatches = FLAGS_max_watches,
                    .service = serviceOptions()};
  settings.exposed = isExposed(settings);
  return settings;
}

}  // namespace retex::daemon
