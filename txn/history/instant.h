#pragma once

#include <cstdint>
#include <optional>

namespace retex::txn {

/// Names a commit: by its number, or as the last one up to a time. With neither, it is the last of all.
struct Instant {
  std::optional<std::uint64_t> commit;
  std::optional<std::int64_t> unixMillis;
};

}  // namespace retex::txn
