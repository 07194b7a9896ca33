#pragma once

#include "tools/daemon/config/settings.h"

// gRPC ends the process if it cannot start a thread or get memory. So under `ulimit -v`, the daemon's own limits must
// be reached before that one.
namespace retex::daemon {

/// Lowers the limits that no flag has set, to shares of the address space that is free. It does nothing if that has no
/// limit. Call it before any thread starts. Throws `Error` if there is too little to start.
void fitToAddressSpace(Settings& settings);

}  // namespace retex::daemon
