#include "rete/eval/tally.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <string>
#include <vector>

#include "rete/program/functor.h"
#include "rete/terms/print.h"

namespace retex::rete {
namespace {

std::string shownResult(Terms& terms, const Tally& tally, Aggregate aggregate) {
  try {
    return printTerm(terms, tally.result(terms, aggregate, Tally::Use::Item));
  } catch (const EvaluationError& error) {
    return error.what();
  }
}

std::string tallyOf(Aggregate aggregate, const std::vector<Value>& values) {
  Terms terms;
  Tally tally;
  for (const Value& value : values) tally.add(terms, aggregate, terms.intern(value), 1);
  return shownResult(terms, tally, aggregate);
}

TEST(Tally, MultipliesWithoutOverflowOnTheWay) {
  constexpr std::int64_t kHalf = std::int64_t{1} << 62;
  EXPECT_EQ(tallyOf(Aggregate::Product, {}), "_");
  EXPECT_EQ(tallyOf(Aggregate::Product, {kHalf, 2}), "integer overflow in *=");
  EXPECT_EQ(tallyOf(Aggregate::Product, {kHalf, 2, -1}), "-9223372036854775808");
  EXPECT_EQ(tallyOf(Aggregate::Product, {kHalf, kHalf, 0}), "0");
  EXPECT_EQ(tallyOf(Aggregate::Product, {0x1p900, 0x1p900, 0x1p-900, 0x1p-900, 3}), "3.0");
  EXPECT_EQ(tallyOf(Aggregate::Product, {2, "a"}), R"(*= cannot multiply by "a")");
}

TEST(Tally, TakesOnlyEqualValues) {
  EXPECT_EQ(tallyOf(Aggregate::Only, {}), "_");
  EXPECT_EQ(tallyOf(Aggregate::Only, {1.0, 1, 1}), "1");
  EXPECT_EQ(tallyOf(Aggregate::Only, {2, 1}), "= gives two values, 1 and 2");
}

TEST(TallyProperty, DependsOnTheValuesAlone) {
  Terms terms;
  std::vector<Term> pool;
  for (const Value& value : std::vector<Value>{0, 1, 1.0, -3, 0.1, 0.7, -1e300, std::int64_t{9007199254740993}, "a"}) {
    pool.push_back(terms.intern(value));
  }
  std::mt19937 random(1);
  for (const Aggregate aggregate :
       {Aggregate::Sum, Aggregate::Product, Aggregate::Min, Aggregate::Max, Aggregate::Only}) {
    Tally changing;
    std::vector<Term> held;
    for (int step = 0; step < 2000; ++step) {
      if (random() % 5 >= held.size()) {
        held.push_back(pool[random() % pool.size()]);
        changing.add(terms, aggregate, held.back(), 1);
      } else {
        changing.add(terms, aggregate, held.back(), -1);
        held.pop_back();
      }
      std::ranges::shuffle(held, random);
      Tally fresh;
      for (const Term value : held) fresh.add(terms, aggregate, value, 1);
      ASSERT_EQ(shownResult(terms, changing, aggregate), shownResult(terms, fresh, aggregate));
    }
  }
}

}  // namespace
}  // namespace retex::rete
