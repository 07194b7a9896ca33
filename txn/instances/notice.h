#pragma once

#include "txn/instances/ledger.h"

namespace retex::txn {

/// The outside's word on a call.
struct Notice {
  enum class Kind : std::uint8_t {
    Revoked,
    Allowed,
    Lapsed,    ///< The application no longer stands, but the call may be made again.
    Answered,  ///< A pending call passed with `outputs`, or was refused.
    Failed,    ///< A pending call has an unknown outcome.
    Cleared,   ///< The obstacle of `instance` is gone.
  };
  Kind kind;
  Term call;
  std::uint64_t application = 0;  ///< 0: every one that is not pending.
  Term outputs;
  InstanceId instance = 0;
};

}  // namespace retex::txn
