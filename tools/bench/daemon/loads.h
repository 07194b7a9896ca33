#pragma once

#include <cstdint>
#include <string>

#include "tools/bench/daemon/client.h"

// Each load is for a daemon that has the named rule file. Each checks every reply.
namespace retex::bench {

/// `orders.rules`: pushes so many orders as typed rows, `batch` to a commit.
Figures pushRows(const std::string& address, std::int64_t orders, std::int64_t batch);

/// `orders.rules`: each client commits `each` orders, one at a time, and waits for each reply.
Figures commitSingly(const std::string& address, std::int64_t clients, std::int64_t each);
/// The same clients call the health check instead.
Figures checkHealth(const std::string& address, std::int64_t clients, std::int64_t each);

/// `bookings.rules`: pushes the trips at once, answers each call after the delay, and waits for all bookings.
Figures bookTrips(const std::string& address, std::int64_t trips, std::int64_t delayMs);

/// `sessions.rules`: steps `from` up to `to`. Each is a commit with an id, which pushes a fresh string and withdraws an
/// old one. Before every thousandth step, a further commit loads new rule text.
Figures churn(const std::string& address, std::int64_t from, std::int64_t to);

/// `accounts.rules`: each commit replaces a balance. Then it asks for one account, now and at a random commit, in
/// turns.
Figures askThePast(const std::string& address, std::int64_t commits, std::int64_t queries);
/// Any rules: opens so many SPARQL watches, and makes commits that each change the answers of one.
Figures commitBesideWatches(const std::string& address, std::int64_t watches, std::int64_t commits);

}  // namespace retex::bench
