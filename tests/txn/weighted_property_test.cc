#include <fmt/format.h>

#include <cmath>

#include "tests/txn/harness.h"
#include "txn/engine/committer.h"

namespace retex::test {
namespace {

constexpr int kItemNames = 4;
constexpr int kItemKeys = 5;

/// `iH(Y) OP w(Y).` if `read` is negative, and otherwise `iH(Y) OP iR(X) + e(X, Y)`, or `*`, for all X or for those
/// below Y.
struct ItemRule {
  int head;
  int read;
  bool downwards;
};

/// The three kinds of program that have one right value for each item.
enum class Family : std::uint8_t {
  Acyclic,   ///< Any aggregators. The relations are recursive, but no item rests on itself.
  Shortest,  ///< Cycles of `min=`, with edges of no length too.
  Linear,    ///< Cycles of `+=` that contract.
};

class WeightedScenario {
 public:
  WeightedScenario(unsigned seed, Family family) : dice_(seed), family_(family) {
    for (std::string& aggregator : aggregators_) {
      aggregator = family == Family::Acyclic ? dice_.pick(std::array{"+=", "+=", "min=", "max="})
                                             : (family == Family::Shortest ? "min=" : "+=");
    }
    for (int head = 0; head < kItemNames; ++head) {
      if (head == 0 || dice_.chance(40)) rules_.push_back({head, -1, false});
      for (int count = 1 + dice_.below(2); count > 0; --count) {
        rules_.push_back({head, dice_.below(kItemNames), family == Family::Acyclic});
      }
    }
  }

  void run() {
    ASSERT_TRUE(accepted(engine_.commit(Batch().loadText("p.dyna", programText()))));
    const int watchedName = dice_.below(kItemNames);
    const bool watches = dice_.chance(50);
    if (watches)
      engine_.watch(fmt::format("i{}(X)", watchedName), [this](const Commit&, const Delta& delta) { follow(delta); });
    for (int turn = 0; turn < 40 && !testing::Test::HasFailure(); ++turn) {
      change();
      const Items expected = fromScratch();
      if (watches) expectEqual(watched_, expected, watchedName, -1);
      if (dice_.chance(60)) query(expected, dice_.below(kItemNames), dice_.below(kItemKeys + 1) - 1);
      if (dice_.chance(10)) engine_.inspector().flushMemos();
      if (dice_.chance(20)) engine_.collectGarbage();
    }
  }

 private:
  using Key = std::pair<int, int>;
  using Items = std::map<Key, double>;

  std::string programText() {
    for (const ItemRule& rule : rules_) {
      log_ += fmt::format("i{}(Y) {} ", rule.head, aggregators_.at(rule.head));
      log_ += rule.read < 0 ? "w(Y).\n"
                            : fmt::format("i{}(X) {} e(X, Y){}.\n", rule.read, family_ == Family::Linear ? '*' : '+',
                                          rule.downwards ? " for X < Y" : "");
    }
    return log_;
  }

  void set(Batch& batch, Items& items, Key key, Fact fact, double value) {
    const auto old = items.find(key);
    const bool withdraws = old != items.end() && dice_.chance(60);
    const double stated = withdraws ? old->second : value;
    fact.arguments.push_back(family_ == Family::Linear ? Value(stated) : Value(static_cast<int>(stated)));
    log_ += (withdraws ? "- " : "+ ") + fact.toString() + "\n";
    withdraws ? batch.withdraw(fact) : batch.push(fact);
    withdraws ? static_cast<void>(items.erase(old)) : static_cast<void>(items[key] = value);
  }

  void change() {
    Batch batch;
    const auto before = std::tuple(edges_, weights_, overrides_);
    for (int count = 1 + dice_.below(3); count > 0; --count) {
      const int from = dice_.below(kItemKeys);
      const int to = dice_.below(kItemKeys);
      const int roll = dice_.below(100);
      if (roll < 65) {
        set(batch, edges_, {from, to}, {"e", {from, to}}, dice_.below(4) / (family_ == Family::Linear ? 32.0 : 1.0));
      } else if (roll < 90) {
        set(batch, weights_, {0, to}, {"w", {to}}, 1 + dice_.below(9));
      } else {
        set(batch, overrides_, {from % kItemNames, to % 2}, {fmt::format("i{}", from % kItemNames), {to % 2}},
            dice_.below(9));
      }
    }
    const bool doomed = dice_.chance(10);
    if (doomed) batch.push(FactLine{"unknown(1)."});
    log_ += doomed ? "refused\n" : "commit\n";
    const Commit commit = engine_.commit(batch);
    ASSERT_EQ(commit.accepted(), !doomed) << errorsOf(commit) << log_;
    if (doomed) std::tie(edges_, weights_, overrides_) = before;
  }

  [[nodiscard]] Items step(const Items& items) const {
    Items next;
    const auto contribute = [&](int head, int key, double value) {
      const auto [entry, isNew] = next.try_emplace({head, key}, value);
      const std::string& aggregator = aggregators_.at(head);
      if (isNew) return;
      if (aggregator == "+=") entry->second += value;
      if (aggregator == "min=") entry->second = std::min(entry->second, value);
      if (aggregator == "max=") entry->second = std::max(entry->second, value);
    };
    for (const ItemRule& rule : rules_) {
      for (const auto& [key, value] : rule.read < 0 ? weights_ : edges_) {
        const auto read = items.find({rule.read, key.first});
        if (rule.read < 0) contribute(rule.head, key.second, value);
        if (read == items.end() || (rule.downwards && key.first >= key.second)) continue;
        contribute(rule.head, key.second, family_ == Family::Linear ? read->second * value : read->second + value);
      }
    }
    for (const auto& [key, value] : overrides_) next[key] = value;
    return next;
  }

  [[nodiscard]] Items fromScratch() const {
    Items items;
    for (int round = 0; round < (family_ == Family::Linear ? 60 : 25); ++round) items = step(items);
    return items;
  }

  static std::pair<Key, double> itemOf(const RowView& row) {
    const Fact fact = row.toFact();
    return {{fact.relation[1] - '0', static_cast<int>(fact.arguments[0].asInteger())}, fact.arguments[1].asFloat()};
  }

  void follow(const Delta& delta) {
    delta.forEach([this](bool added, const RowView& row) {
      EXPECT_TRUE(added ? watched_.insert(itemOf(row)).second : watched_.erase(itemOf(row).first) == 1) << log_;
    });
  }

  void query(const Items& expected, int name, int key) {
    const std::string goal = fmt::format("i{}({})", name, key < 0 ? "X" : std::to_string(key));
    log_ += "? " + goal + "\n";
    Items found;
    engine_.inspector().query(goal, [&](const RowView& row) { EXPECT_TRUE(found.insert(itemOf(row)).second) << log_; });
    expectEqual(found, expected, name, key);
  }

  void expectEqual(const Items& found, Items expected, int name, int key) const {
    std::erase_if(expected,
                  [&](const auto& item) { return item.first.first != name || (key >= 0 && item.first.second != key); });
    const auto close = [](const auto& left, const auto& right) {
      return left.first == right.first && std::abs(left.second - right.second) <= 1e-9 * std::abs(right.second);
    };
    EXPECT_TRUE(std::ranges::equal(found, expected, close))
        << testing::PrintToString(found) << " is not " << testing::PrintToString(expected) << "\n"
        << log_;
  }

  Dice dice_;
  Family family_;
  txn::Committer engine_{
      {.memo = dice_.pick(std::array{MemoPolicy::Eager, MemoPolicy::Lazy, MemoPolicy::Lazy, MemoPolicy::None})}};
  std::array<std::string, kItemNames> aggregators_;
  std::vector<ItemRule> rules_;
  Items edges_;
  Items weights_;
  Items overrides_;
  Items watched_;
  std::string log_;
};

TEST(WeightedProperty, NestedItemsEqualARunFromScratch) {
  forEachSeed(30, [](unsigned seed) { WeightedScenario(seed, Family::Acyclic).run(); });
}

TEST(WeightedProperty, CyclesOfLeastValuesEqualARunFromScratch) {
  forEachSeed(30, [](unsigned seed) { WeightedScenario(seed, Family::Shortest).run(); });
}

TEST(Weighted, AContributionThatLosesOutlivesACollectionOfTerms) {
  txn::Committer engine({.memo = MemoPolicy::Eager});
  ASSERT_TRUE(accepted(engine.commit(
      Batch().loadText("p.dyna", "low min= w(X) / 8.").push(FactLine{"w(1) = 1."}).push(FactLine{"w(2) = 3."}))));
  engine.collectGarbage();
  ASSERT_TRUE(accepted(engine.commit(withdraw("w(1) = 1.").push(FactLine{"w(3) = 7.25."}))));
  EXPECT_EQ(factsOf(engine, {.only = {"low"}}), Lines{"low(0.375)."});
}

TEST(WeightedProperty, CyclesOfSumsComeCloseToARunFromScratch) {
  forEachSeed(15, [](unsigned seed) { WeightedScenario(seed, Family::Linear).run(); });
}

}  // namespace
}  // namespace retex::test
