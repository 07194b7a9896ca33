#pragma once

#include <chrono>
#include <cstdint>
#include <optional>

namespace retex::txn {

inline std::int64_t unixMillisNow() {
  using std::chrono::milliseconds;
  return std::chrono::duration_cast<milliseconds>(std::chrono::system_clock::now().time_since_epoch()).count();
}

/// How much history is kept. With neither bound, all.
struct Keep {
  std::optional<std::int64_t> commits;           ///< The last so many.
  std::optional<std::chrono::milliseconds> age;  ///< Each state that has held within this time.

  [[nodiscard]] bool nothing() const { return commits == 0; }
  /// Whether the states before this commit, which was made at this time, are past keeping.
  [[nodiscard]] bool forgetsBefore(std::int64_t commit, std::int64_t time, std::int64_t last, std::int64_t now) const {
    return (commits && last - commit + 1 >= *commits) || (age && now - time >= age->count());
  }
};

}  // namespace retex::txn
