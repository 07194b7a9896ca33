#pragma once

#include <cstdint>

namespace retex::daemon {

/// From now on SIGTERM, SIGINT and SIGHUP wait to be taken, and a closed pipe or a file past its size limit is an error
/// of `write`. Call it before any thread starts, since threads inherit this.
void queueSignals();

enum class Signal : std::uint8_t { Stop, Reload };

/// Blocks.
Signal takeSignal();
/// Never blocks, and leaves a SIGHUP waiting.
bool takeStopSignal();

}  // namespace retex::daemon
