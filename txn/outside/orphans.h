#pragma once

#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "txn/outside/outside.h"

namespace retex::txn {

/// The standing calls of rolled-back instances, until an instance of the same rule takes them over or they are undone.
class Orphans {
 public:
  [[nodiscard]] bool empty() const { return unclaimed_ == 0; }
  void add(Term family, std::vector<CallRecord> calls);
  /// How the call stands with an orphan of this family, or null.
  [[nodiscard]] const CallRecord* find(Term family, Term call) const;
  /// Takes the calls of an orphan that made exactly these.
  std::optional<std::vector<CallRecord>> claim(Term family, std::span<const CallRecord> calls);
  /// Newest first.
  void undoAll(Outside& outside);
  void clear();

 private:
  struct Orphan {
    Term family;
    std::vector<CallRecord> calls;  ///< Empty once they are claimed.
  };
  using Index = std::unordered_multimap<std::uint64_t, std::size_t>;

  static std::uint64_t keyOf(Term family, std::span<const CallRecord> calls);
  static std::uint64_t keyOf(Term family, Term call) { return std::uint64_t{family.value()} << 32 | call.value(); }

  std::vector<Orphan> orphans_;
  Index byCalls_;
  Index byCall_;
  std::size_t unclaimed_ = 0;
};

}  // namespace retex::txn
