#pragma once

#include <boost/unordered/unordered_flat_map.hpp>

#include "rete/store/store.h"

namespace retex::txn {

/// Linear facts are a multiset. The store has each once, as pushed, and this counts the further copies.
class Copies final : public rete::Trail::Part {
 public:
  explicit Copies(rete::Store& store) : store_(store) {}

  [[nodiscard]] bool empty() const { return extra_.empty() && before_.empty(); }
  [[nodiscard]] std::uint64_t extraOf(rete::FactRef fact) const { return find(extra_, fact.bits(), 0); }
  /// At the start of the open commit.
  [[nodiscard]] std::uint64_t extraBefore(rete::FactRef fact) const {
    return find(before_, fact.bits(), extraOf(fact));
  }
  /// The row then counts as changed.
  void setExtra(rete::FactRef fact, std::uint64_t extra) {
    static_cast<void>(store_.edit(fact));
    before_.try_emplace(fact.bits(), extraOf(fact));
    put(fact.bits(), extra);
  }

  void keep() override {
    if (!before_.empty()) before_ = {};
  }
  void undo() override {
    for (const auto& [fact, extra] : before_) put(fact, extra);
    keep();
  }

 private:
  using Counts = boost::unordered_flat_map<std::uint64_t, std::uint64_t>;

  static std::uint64_t find(const Counts& counts, std::uint64_t fact, std::uint64_t otherwise) {
    const auto found = counts.empty() ? counts.end() : counts.find(fact);
    return found == counts.end() ? otherwise : found->second;
  }
  void put(std::uint64_t fact, std::uint64_t extra) {
    if (extra == 0) {
      extra_.erase(fact);
    } else {
      extra_[fact] = extra;
    }
  }

  rete::Store& store_;
  Counts extra_;
  Counts before_;
};

}  // namespace retex::txn
