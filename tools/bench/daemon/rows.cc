#include <algorithm>

#include "tools/bench/daemon/loads.h"

namespace retex::bench {

Figures pushRows(const std::string& address, std::int64_t orders, std::int64_t batch) {
  require(batch > 0, "a batch of at least one row");
  const auto fill = [&](std::int64_t index, v1::CommitRequest& request) {
    request.set_omit_deltas(true);
    for (std::int64_t id = index * batch; id < std::min(orders, (index + 1) * batch); ++id) {
      writeOrder(id, *request.add_changes()->mutable_push());
    }
  };
  const auto check = [](std::int64_t, const v1::CommitReply& reply) {
    require(reply.warnings().empty(), "no warning");
  };
  const Clock::time_point start = Clock::now();
  streamCommits(address, (orders + batch - 1) / batch, fill, check);
  return {{"seconds", secondsSince(start)}};
}

}  // namespace retex::bench
