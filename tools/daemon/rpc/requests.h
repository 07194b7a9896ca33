#pragma once

#include <cstdint>
#include <functional>

#include "retex/v1/retex.pb.h"
#include "tools/daemon/messages/message_types.h"
#include "txn/history/instant.h"
#include "txn/service/requests.h"

namespace retex::daemon {

/// All of the request but `onChange`. No change in it makes the engine read the disk. `loadedTypes` is called only if
/// the request has messages or descriptor sets. Throws `Error` for a malformed request.
txn::CommitRequest readCommitRequest(const v1::CommitRequest& request,
                                     const std::function<MessageTypes()>& loadedTypes);

/// Of a message, only its own fact. Throws `Error` for a malformed one.
FactInput readFact(const v1::Fact& fact, const std::function<MessageTypes()>& loadedTypes);

/// Data folders store it, so it must never change: the first 8 bytes, big-endian, of the SHA-256 of each change's
/// deterministic encoding followed by that encoding's length in decimal and a semicolon.
std::uint64_t fingerprintOf(const v1::CommitRequest& request);

/// Whether the request loads or unloads a descriptor set.
bool changesMessageTypes(const v1::CommitRequest& request);

txn::Instant readInstant(const v1::Instant& instant);

}  // namespace retex::daemon
