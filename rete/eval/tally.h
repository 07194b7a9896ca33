#pragma once

#include <cstdint>
#include <memory>

#include "rete/program/program.h"
#include "rete/terms/terms.h"

namespace retex::rete {

/// The running value of an aggregate over matches that come and go. It depends on the matches alone, never on their
/// order: floats are summed exactly and rounded once.
class Tally {
 public:
  Tally();
  Tally(Tally&& other) noexcept;
  Tally& operator=(Tally&& other) noexcept;
  ~Tally();

  /// `change` is 1 or -1. A count ignores `value`.
  void add(const Terms& terms, Aggregate aggregate, Term value, int change);
  [[nodiscard]] bool empty() const { return count_ == 0; }
  /// No term for the least or greatest of nothing. Throws `EvaluationError` for a sum that has no right value.
  [[nodiscard]] Term result(Terms& terms, Aggregate aggregate) const;

 private:
  class Values;

  std::int64_t count_ = 0;
  std::unique_ptr<Values> values_;
};

}  // namespace retex::rete
