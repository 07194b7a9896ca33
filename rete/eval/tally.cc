#include "rete/eval/tally.h"

#include <fmt/core.h>

#include <boost/multiprecision/cpp_int.hpp>
#include <cmath>
#include <limits>
#include <map>
#include <vector>

#include "rete/program/functor.h"
#include "rete/terms/print.h"
#include "rete/terms/vocabulary.h"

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

bool combinesNumbers(Aggregate aggregate) { return aggregate == Aggregate::Sum || aggregate == Aggregate::Product; }

template <typename Counts, typename Key>
void countIn(Counts& counts, Key key, int change) {
  const auto entry = counts.try_emplace(key, 0).first;
  entry->second += change;
  if (entry->second == 0) counts.erase(entry);
}

Term chooseBetween(const Terms& terms, Aggregate aggregate, Term least, Term greatest) {
  if (aggregate == Aggregate::Only && least != greatest) {
    throw EvaluationError(
        fmt::format("= gives two values, {} and {}", printTerm(terms, least), printTerm(terms, greatest)));
  }
  return aggregate == Aggregate::Max ? greatest : least;
}

}  // namespace

struct Tally::Order {
  const Terms* terms;
  bool operator()(Term left, Term right) const {
    return left == right ? left.spelling() < right.spelling() : std::is_lt(terms->compare(left, right));
  }
};

class Tally::Values {
 public:
  explicit Values(const Terms& terms) : sorted_(Order{&terms}) {}

  void addNumber(Aggregate aggregate, TallyNumber number, int change) {
    if (aggregate == Aggregate::Product) {
      countIn(factors_, number, change);
    } else if (number.isFloat) {
      floats_ += exact(number.real() * change);
      floatCount_ += change;
    } else {
      integers_ += Int128{number.integer()} * change;
    }
  }

  void addTerm(Term value, int change) { countIn(sorted_, value, change); }

  void markTerms(const Terms::Marker& mark) const {
    for (const auto& [value, count] : sorted_) mark(value);
  }

  [[nodiscard]] Term least() const { return sorted_.begin()->first; }
  [[nodiscard]] Term greatest() const { return sorted_.rbegin()->first; }

  [[nodiscard]] Term list(Terms& terms) const {
    std::vector<Term> items;
    for (const auto& [value, count] : sorted_) items.insert(items.end(), count, value);
    return terms.compound(terms.string(kListName), items);
  }

  [[nodiscard]] Term sum(Terms& terms, std::string_view name) const {
    if (!sorted_.empty()) throw EvaluationError(fmt::format("{} cannot add {}", name, printTerm(terms, least())));
    if (floatCount_ != 0) {
      const double total = rounded(floats_ + Exact(integers_) * (Exact(1) << kScale));
      if (!std::isfinite(total)) throw EvaluationError(fmt::format("overflow in {}", name));
      return terms.floating(total);
    }
    if (integers_ != static_cast<std::int64_t>(integers_)) {
      throw EvaluationError(fmt::format("integer overflow in {}", name));
    }
    return terms.integer(static_cast<std::int64_t>(integers_));
  }

  [[nodiscard]] Term product(Terms& terms) const {
    if (!sorted_.empty()) throw EvaluationError("*= cannot multiply by " + printTerm(terms, least()));
    std::vector<TallyFactor> factors;
    factors.reserve(factors_.size());
    for (const auto& [base, exponent] : factors_) factors.push_back({base, exponent});
    return productOf(terms, factors);
  }

 private:
  Int128 integers_ = 0;
  Exact floats_;
  std::int64_t floatCount_ = 0;
  std::map<TallyNumber, std::int64_t> factors_;
  std::map<Term, std::int64_t, Order> sorted_;  ///< For a sum or a product, the values that it cannot take.
};

Tally::Tally() = default;
Tally::Tally(Tally&&) noexcept = default;
Tally& Tally::operator=(Tally&&) noexcept = default;
Tally::~Tally() = default;

void Tally::setFew(std::size_t at, TallyNumber value) {
  few_[at] = value.bits;
  floats_ = (floats_ & ~(1U << at)) | (value.isFloat ? 1U << at : 0);
}

/// False if the value has no room, or is not there to be taken.
bool Tally::addToFew(TallyNumber value, int change) {
  const auto size = static_cast<std::size_t>(count_);
  if (change > 0) {
    if (size < few_.size()) setFew(size, value);
    return size < few_.size();
  }
  for (std::size_t at = 0; at < size; ++at) {
    if (few(at) != value) continue;
    setFew(at, few(size - 1));
    return true;
  }
  return false;
}

Tally::Values Tally::fewAsValues(const Terms& terms, Aggregate aggregate) const {
  Values values(terms);
  for (std::size_t at = 0; at < static_cast<std::size_t>(count_); ++at) {
    if (combinesNumbers(aggregate)) {
      values.addNumber(aggregate, few(at), 1);
    } else {
      values.addTerm(Term::fromBits(static_cast<std::uint32_t>(few_[at])), 1);
    }
  }
  return values;
}

void Tally::add(const Terms& terms, Aggregate aggregate, Term value, int change) {
  if (aggregate != Aggregate::Count) {
    const bool numeric = combinesNumbers(aggregate);
    const std::optional<TallyNumber> bits = numeric ? TallyNumber::of(terms, value) : TallyNumber{value.bits()};
    if (values_ || !bits || !addToFew(*bits, change)) {
      if (!values_) values_ = std::make_unique<Values>(fewAsValues(terms, aggregate));
      if (numeric && bits) {
        values_->addNumber(aggregate, *bits, change);
      } else {
        values_->addTerm(value, change);
      }
    }
  }
  count_ += change;
  if (count_ == 0) values_.reset();
}

void Tally::markTerms(Aggregate aggregate, const Terms::Marker& mark) const {
  if (values_) return values_->markTerms(mark);
  if (aggregate == Aggregate::Count || combinesNumbers(aggregate)) return;
  for (const std::uint64_t bits : std::span(few_).first(static_cast<std::size_t>(count_)))
    mark(Term::fromBits(static_cast<std::uint32_t>(bits)));
}

/// One addition is exact or rounded once, unless an operand has to be rounded first.
Term Tally::sumOfFew(Terms& terms, std::string_view name) const {
  const TallyNumber first = few(0);
  const TallyNumber second = count_ == 2 ? few(1) : TallyNumber();
  if (!first.isFloat && !second.isFloat) {
    if (std::int64_t sum = 0; !__builtin_add_overflow(first.integer(), second.integer(), &sum)) {
      return terms.integer(sum);
    }
  } else {
    const auto isDouble = [](TallyNumber number) { return number.isFloat || std::abs(number.real()) < 0x1p53; };
    const double sum = first.real() + second.real();
    if (isDouble(first) && isDouble(second) && std::isfinite(sum)) return terms.floating(sum == 0 ? 0 : sum);
  }
  return fewAsValues(terms, Aggregate::Sum).sum(terms, name);
}

Term Tally::result(Terms& terms, Aggregate aggregate, Use use) const {
  if (aggregate == Aggregate::Count) return terms.integer(count_);
  if (aggregate == Aggregate::List) return values_ ? values_->list(terms) : fewAsValues(terms, aggregate).list(terms);
  if (empty()) return aggregate == Aggregate::Sum && use == Use::Step ? terms.integer(0) : Term();
  if (aggregate == Aggregate::Sum) {
    const std::string_view name = use == Use::Step ? "sumOf" : "+=";
    return values_ ? values_->sum(terms, name) : sumOfFew(terms, name);
  }
  if (aggregate == Aggregate::Product) {
    if (values_) return values_->product(terms);
    const std::array<TallyFactor, 2> factors{{{few(0)}, {few(1)}}};
    return productOf(terms, std::span(factors).first(static_cast<std::size_t>(count_)));
  }
  if (values_) return chooseBetween(terms, aggregate, values_->least(), values_->greatest());
  const Term first = Term::fromBits(static_cast<std::uint32_t>(few_[0]));
  if (count_ == 1) return first;
  const Term second = Term::fromBits(static_cast<std::uint32_t>(few_[1]));
  return Order{&terms}(first, second) ? chooseBetween(terms, aggregate, first, second)
                                      : chooseBetween(terms, aggregate, second, first);
}

}  // namespace retex::rete
