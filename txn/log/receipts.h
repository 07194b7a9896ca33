#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <unordered_map>

namespace retex::txn {

/// An accepted commit that had a client's id.
struct Receipt {
  std::string id;
  std::uint64_t fingerprint = 0;
  std::uint64_t commit = 0;
};

/// The newest receipts.
class Receipts {
 public:
  explicit Receipts(std::size_t most) : most_(most) {}

  void add(Receipt receipt) {
    byId_.erase(receipt.id);
    const Receipt& added = all_.emplace_back(std::move(receipt));
    byId_.emplace(added.id, &added);
    if (all_.size() <= most_) return;
    if (find(all_.front().id) == &all_.front()) byId_.erase(all_.front().id);
    all_.pop_front();
  }
  [[nodiscard]] const Receipt* find(std::string_view id) const {
    const auto found = byId_.find(id);
    return found == byId_.end() ? nullptr : found->second;
  }
  /// Oldest first.
  [[nodiscard]] const std::deque<Receipt>& all() const { return all_; }

 private:
  std::size_t most_;
  std::deque<Receipt> all_;
  std::unordered_map<std::string_view, const Receipt*> byId_;
};

}  // namespace retex::txn
