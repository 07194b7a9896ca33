#pragma once

#include <functional>

#include "retex/v1/retex.pb.h"
#include "tools/daemon/rpc/backend.h"

namespace retex::daemon {

/// Commits a worker's revocation or permission. `done` is called once, on the backend's task thread.
void beginNotice(Backend& backend, const v1::Notice& notice, std::function<void(const v1::Noted&)> done);

}  // namespace retex::daemon
