#include "tools/daemon/log.h"

#include <google/protobuf/stubs/logging.h>
#include <grpc/support/log.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <memory>

#include "tools/common/json.h"
#include "tools/wire/text.h"

namespace retex::daemon {
namespace {

constexpr std::size_t kMaxLoggedBytes = 8192;

spdlog::logger& logger() {
  // Never destroyed, since gRPC's threads may log while the process exits.
  static spdlog::logger* const kLogger = [] {
    auto* made = new spdlog::logger("retexd", std::make_shared<spdlog::sinks::stderr_sink_mt>());
    made->set_pattern(R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l",%v})", spdlog::pattern_time_type::utc);
    return made;
  }();
  return *kLogger;
}

spdlog::level::level_enum spdlogLevel(LogLevel level) {
  if (level == LogLevel::Info) return spdlog::level::info;
  return level == LogLevel::Warning ? spdlog::level::warn : spdlog::level::err;
}

}  // namespace

void log(LogLevel level, std::string_view event, std::string_view message) {
  logger().log(spdlogLevel(level), R"("event":{},"message":{})", tools::jsonString(event),
               tools::jsonString(wire::clippedText(message, kMaxLoggedBytes)));
}

void captureLibraryLogs() {
  gpr_set_log_function([](gpr_log_func_args* entry) {
    log(entry->severity == GPR_LOG_SEVERITY_ERROR ? LogLevel::Warning : LogLevel::Info, "grpc", entry->message);
  });
  google::protobuf::SetLogHandler([](google::protobuf::LogLevel level, const char*, int, const std::string& message) {
    log(level == google::protobuf::LOGLEVEL_FATAL ? LogLevel::Error : LogLevel::Warning, "protobuf", message);
  });
}

}  // namespace retex::daemon
