#pragma once

#include <memory>
#include <thread>

namespace grpc {
class Channel;
}  // namespace grpc

namespace retex::daemon {

/// Checks the server's health twice a second over an in-process channel, until the thread is destroyed.
///
/// In gRPC 1.51, a thread of the callback API sleeps for 100 ms after each second without work. Without this, a request
/// to a quiet daemon may find all of them asleep.
std::jthread startHeartbeat(std::shared_ptr<grpc::Channel> channel);

}  // namespace retex::daemon
