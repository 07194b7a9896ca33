#include "rete/eval/tally.h"

#include <boost/multiprecision/cpp_int.hpp>
#include <cmath>
#include <limits>
#include <map>

#include "rete/program/functor.h"
#include "rete/terms/print.h"

namespace retex::rete {
namespace {

/// A number in units of 2^-kScale, in which every double is whole.
using Exact = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>, boost::multiprecision::et_off>;
constexpr int kScale = 1130;
constexpr int kDigits = std::numeric_limits<double>::digits;
__extension__ using Int128 = __int128;

Exact exact(double value) {
  int exponent = 0;
  const auto digits = static_cast<std::int64_t>(std::ldexp(std::frexp(value, &exponent), kDigits));
  return Exact(digits) * (Exact(1) << (kScale + exponent - kDigits));
}

double rounded(const Exact& value) {
  if (value == 0) return 0;
  const Exact size = abs(value);
  const int dropped = std::max(static_cast<int>(msb(size)) - 62, 0);
  // The lowest bit stands for all that was dropped, so that the conversion rounds the right way.
  const auto top = (size >> dropped).convert_to<std::int64_t>() | (static_cast<int>(lsb(size)) < dropped ? 1 : 0);
  return std::ldexp(static_cast<double>(top), dropped - kScale) * value.sign();
}

}  // namespace

class Tally::Values {
 public:
  explicit Values(const Terms& terms) : sorted_(Order{&terms}) {}

  void addToSum(const Terms& terms, Term value, int change) {
    const TermKind kind = terms.kind(value);
    if (kind == TermKind::Integer) {
      integers_ += Int128{terms.asInteger(value)} * change;
    } else if (kind == TermKind::Float && std::isfinite(terms.asFloat(value))) {
      floats_ += exact(terms.asFloat(value) * change);
      floatCount_ += change;
    } else {
      addToSorted(value, change);
    }
  }

  void addToSorted(Term value, int change) {
    const auto entry = sorted_.try_emplace(value, 0).first;
    entry->second += change;
    if (entry->second == 0) sorted_.erase(entry);
  }

  [[nodiscard]] Term least() const { return sorted_.begin()->first; }
  [[nodiscard]] Term greatest() const { return sorted_.rbegin()->first; }

  [[nodiscard]] Term sum(Terms& terms) const {
    if (!sorted_.empty()) throw EvaluationError("sumOf cannot add " + printTerm(terms, least()));
    if (floatCount_ != 0) {
      const double total = rounded(floats_ + Exact(integers_) * (Exact(1) << kScale));
      if (!std::isfinite(total)) throw EvaluationError("overflow in sumOf");
      return terms.floating(total);
    }
    if (integers_ != static_cast<std::int64_t>(integers_)) throw EvaluationError("integer overflow in sumOf");
    return terms.integer(static_cast<std::int64_t>(integers_));
  }

 private:
  struct Order {
    const Terms* terms;
    bool operator()(Term left, Term right) const {
      return left == right ? left.spelling() < right.spelling() : std::is_lt(terms->compare(left, right));
    }
  };

  Int128 integers_ = 0;
  Exact floats_;
  std::int64_t floatCount_ = 0;
  std::map<Term, std::int64_t, Order> sorted_;  ///< For a sum, the values that it cannot add.
};

Tally::Tally() = default;
Tally::Tally(Tally&&) noexcept = default;
Tally& Tally::operator=(Tally&&) noexcept = default;
Tally::~Tally() = default;

void Tally::add(const Terms& terms, Aggregate aggregate, Term value, int change) {
  if (aggregate != Aggregate::Count) {
    if (!values_) values_ = std::make_unique<Values>(terms);
    if (aggregate == Aggregate::Sum) {
      values_->addToSum(terms, value, change);
    } else {
      values_->addToSorted(value, change);
    }
  }
  count_ += change;
  if (count_ == 0) values_.reset();
}

Term Tally::result(Terms& terms, Aggregate aggregate) const {
  if (aggregate == Aggregate::Count) return terms.integer(count_);
  if (aggregate == Aggregate::Sum) return empty() ? terms.integer(0) : values_->sum(terms);
  if (empty()) return {};
  return aggregate == Aggregate::Min ? values_->least() : values_->greatest();
}

}  // namespace retex::rete
