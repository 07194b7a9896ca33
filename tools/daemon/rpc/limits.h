#pragma once

#include <chrono>
#include <cstddef>

#include "tools/common/memory.h"

// What clients may ask of the daemon's memory and threads, beside what `Settings` has. docs/limits.md lists these.
namespace retex::daemon {

/// What a request and each of its changes count for, beside their encoded size.
inline constexpr std::size_t kBytesPerRequest = 2048;
inline constexpr std::size_t kBytesPerChange = 256;
/// Of the fields and items in the user's messages of one request. An unset field takes no bytes to send.
inline constexpr std::size_t kMaxMessageValues = 4'000'000;
/// Of the tasks that one worker has not yet read.
inline constexpr std::size_t kMaxUnreadTaskBytes = 256 * tools::kMebibyte;

inline constexpr std::size_t kMaxWorkers = 1000;
inline constexpr int kMaxExternalsOfWorker = 10'000;
inline constexpr std::size_t kMaxBackups = 2;
/// Of a commit's source, and of the name of a file or a worker.
inline constexpr std::size_t kMaxNameBytes = 1024;

/// A stream reads no further while this many of its commits, or this much of them, are unanswered.
inline constexpr std::size_t kStreamWindow = 256;
inline constexpr std::size_t kStreamWindowBytes = 8 * tools::kMebibyte;

/// Of one message of a query, a watch or a backup.
inline constexpr std::size_t kChunkBytes = tools::kMebibyte;
inline constexpr std::size_t kMaxDeltaBytes = 3 * tools::kMebibyte;
/// A little under what a gRPC client reads by default.
inline constexpr std::size_t kMaxReplyBytes = 4'000'000;
/// Of an explanation. That of a failed call travels in the metadata, which clients limit to 8 KiB once it is escaped.
inline constexpr std::size_t kMaxReasonBytes = 2000;

/// At a stop: how long the open commit may go on, and then how long clients have to read their last replies.
inline constexpr std::chrono::seconds kCommitGrace{5};
inline constexpr std::chrono::seconds kReplyGrace{1};

}  // namespace retex::daemon
