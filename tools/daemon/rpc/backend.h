#pragma once

#include "tools/daemon/messages/message_types.h"
#include "tools/daemon/metrics.h"
#include "tools/daemon/rpc/limits.h"
#include "tools/daemon/rpc/quota.h"
#include "tools/daemon/rpc/task_thread.h"
#include "txn/service/service.h"

namespace retex::daemon {

/// What all calls share. Each member is thread-safe.
struct Backend {
  txn::Service& service;
  Metrics& metrics;
  Quota watches;
  Quota queuedBytes;
  Quota answerBytes;
  MessageTypesCache messageTypes;
  Quota workers{kMaxWorkers};
  Quota backups{kMaxBackups};
  TaskThread tasks;

  /// Throws `Error`.
  MessageTypes loadedTypes() { return messageTypes.typesOf(service.ruleFiles()); }
};

}  // namespace retex::daemon
