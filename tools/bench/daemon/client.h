#pragma once

#include <grpcpp/channel.h>

#include <chrono>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "retex/v1/retex.grpc.pb.h"

// What the loads share. A wrong answer or a failed call throws `std::runtime_error`.
namespace retex::bench {

using Clock = std::chrono::steady_clock;
using Figures = std::map<std::string, double>;

double secondsSince(Clock::time_point start);

/// Each channel has a connection of its own, as separate clients would.
std::shared_ptr<grpc::Channel> connect(const std::string& address);

void require(bool condition, std::string_view expectation);
void requireOk(const grpc::Status& status);
void requireAccepted(const v1::CommitReply& reply);

/// A row of `orders.rules`. The driver computes the same ones.
void writeOrder(std::int64_t id, v1::Fact& fact);

/// Sends `count` commits over one stream without waiting for replies, which must be accepted and numbered in a row.
/// `fill` runs on a second thread. Both functions get the index of the commit.
void streamCommits(const std::string& address, std::int64_t count,
                   const std::function<void(std::int64_t, v1::CommitRequest&)>& fill,
                   const std::function<void(std::int64_t, const v1::CommitReply&)>& check);

}  // namespace retex::bench
