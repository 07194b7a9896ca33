#pragma once

#include <string>
#include <string_view>

#include "txn/service/service.h"

namespace retex::daemon {

using txn::LogLevel;

/// Writes one line of JSON to standard error. Thread-safe. `message` may be any bytes, and a long one is cut.
void log(LogLevel level, std::string_view event, std::string_view message);

/// Sends the messages of gRPC and protobuf to `log`, so that standard error holds nothing but JSON.
void captureLibraryLogs();

}  // namespace retex::daemon
