#pragma once

#include <chrono>
#include <cstdint>
#include <map>
#include <string>
#include <tuple>
#include <unordered_map>

#include "rete/compile/checked_rule.h"

namespace retex::rete {

/// Charges time and steps to one rule at a time.
class Profiler {
 public:
  struct Account {
    std::chrono::steady_clock::duration time{};
    std::uint64_t steps = 0;
    std::map<std::uint32_t, std::uint64_t> factsByTable;  ///< Those that it was the first to derive.
  };

  /// An account outlives a recompilation, and an `Origin` does not.
  Account& accountOf(const Origin& rule) {
    Account*& known = byAddress_[&rule];
    if (known == nullptr) known = &accounts_[{rule.name, rule.place.source->name, rule.place.offset}];
    return *known;
  }
  void forgetAddresses() { byAddress_.clear(); }

  /// Gives the account that was open. Either may be null.
  Account* switchTo(Account* account, std::uint64_t totalSteps) {
    const auto now = std::chrono::steady_clock::now();
    if (open_ != nullptr) {
      open_->time += now - since_;
      open_->steps += totalSteps - stepsSince_;
    }
    since_ = now;
    stepsSince_ = totalSteps;
    return std::exchange(open_, account);
  }
  void noteNewFact(std::uint32_t table) { ++open_->factsByTable[table]; }

 private:
  std::map<std::tuple<std::string, std::string, std::size_t>, Account> accounts_;
  std::unordered_map<const Origin*, Account*> byAddress_;
  Account* open_ = nullptr;
  std::chrono::steady_clock::time_point since_;
  std::uint64_t stepsSince_ = 0;
};

}  // namespace retex::rete
