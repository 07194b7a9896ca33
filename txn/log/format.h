#pragma once

#include <cstdint>

// The numbers of the stored format. docs/storage.md is its specification. None may change without a new version.
namespace retex::txn::format {

constexpr int kVersion = 2;
constexpr int kApplicationId = 0x52455458;  // "RETX"

/// What an entry of a record starts with.
enum Entry : std::uint8_t {
  kCommit = 1,
  kRelation = 2,
  kInstance = 3,
  kInstanceGone = 4,
  kReceipt = 5,
  kTime = 6,
  kTimeGone = 7,
  kFact = 16,  ///< Plus its flags.
};

enum FactFlag : std::uint8_t { kPushed = 1, kConcluded = 2, kSuppressed = 4, kCopied = 8, kAllFactFlags = 15 };
enum InstanceFlag : std::uint8_t { kHolding = 1, kAttempted = 2, kToSettle = 4 };
enum EffectFlag : std::uint8_t { kGone = 1, kTookPush = 2 };
enum CallFlag : std::uint8_t { kAsync = 1, kPending = 2, kOpen = 4 };

}  // namespace retex::txn::format
