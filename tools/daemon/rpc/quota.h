#pragma once

#include <atomic>
#include <cstddef>
#include <memory>

namespace retex::daemon {

/// A bound on what many holders have of something, all together. Thread-safe.
class Quota {
 public:
  explicit Quota(std::size_t limit) : limit_(limit) {}

  [[nodiscard]] std::size_t limit() const { return limit_; }

 private:
  friend class Share;
  std::size_t limit_;
  std::shared_ptr<std::atomic_size_t> used_ = std::make_shared<std::atomic_size_t>();
};

/// One holder's part of a quota, which it may outlive. Destroying it gives the part back.
class Share {
 public:
  explicit Share(const Quota& quota) : limit_(quota.limit_), used_(quota.used_) {}
  Share(const Share&) = delete;
  Share& operator=(const Share&) = delete;
  ~Share() { *used_ -= held_; }

  /// False, with nothing taken, if it would pass the limit. While nothing is in use, any amount is granted.
  [[nodiscard]] bool take(std::size_t amount) {
    std::size_t used = *used_;
    do {
      if (used > 0 && used + amount > limit_) return false;
    } while (!used_->compare_exchange_weak(used, used + amount));
    held_ += amount;
    return true;
  }

 private:
  std::size_t limit_;
  std::shared_ptr<std::atomic_size_t> used_;
  std::size_t held_ = 0;
};

}  // namespace retex::daemon
