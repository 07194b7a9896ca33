#pragma once

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cstdint>
#include <fstream>
#include <string>

namespace retex::txn {

/// A file that says how many commits the database has had at least.
///
/// SQLite takes a damaged or missing write-ahead log for an unfinished write, and would drop acknowledged commits in
/// silence. This is written after each sync and never synced itself, so it may lag but is never ahead.
class HighWater {
 public:
  static constexpr std::string_view kFileName = "retex.commits";

  HighWater(const std::string& path, std::string identity) : identity_(std::move(identity)) {
    std::string owner;
    if (!(std::ifstream(path) >> owner >> commits_) || owner != identity_) commits_ = 0;
    descriptor_ = ::open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR);
  }
  HighWater(const HighWater&) = delete;
  HighWater& operator=(const HighWater&) = delete;
  ~HighWater() { ::close(descriptor_); }

  [[nodiscard]] std::uint64_t commits() const { return commits_; }
  /// A failure only makes the file lag.
  void raise(std::uint64_t commits) {
    if (commits <= commits_) return;
    const std::string line = fmt::format("{} {:020}\n", identity_, commits_ = commits);
    [[maybe_unused]] const ssize_t written = ::pwrite(descriptor_, line.data(), line.size(), 0);
  }

 private:
  std::string identity_;
  std::uint64_t commits_ = 0;
  int descriptor_;
};

}  // namespace retex::txn
