#include <fmt/format.h>

#include "tests/txn/restartable.h"

namespace retex::test {
namespace {

constexpr std::string_view kParcels =
    "@relation sent(id) . @relation cold(id) . @relation arrived(id) . "
    "@relation fine(how, id) .\n";

/// One rule for each temporal condition.
Batch parcelRules() {
  std::string text(kParcels);
  for (const std::string condition :
       {"next(cold(?p))", "eventually(arrived(?p))", "always(cold(?p))", "until(cold(?p), arrived(?p))",
        "precedes(cold(?p), arrived(?p))", "asLongAs(cold(?p), arrived(?p))"}) {
    text += fmt::format("[sent(?p), {} -> fine('{}', ?p)]\n", condition, condition.substr(0, condition.find('(')));
  }
  return rules(text);
}

/// Those of a few commits about one parcel, once the clocks of all the others are running.
std::uint64_t stepsBeside(int parcels) {
  Engine engine;
  Batch load = parcelRules();
  for (int id = 0; id < parcels; ++id) {
    load.push(FactLine{fmt::format("sent({}).", id)}).push(FactLine{fmt::format("cold({}).", id)});
  }
  for (const Batch& batch : {load, Batch(), Batch(), Batch()}) EXPECT_TRUE(accepted(engine.commit(batch)));
  const std::uint64_t before = engine.stats().steps;
  for (const Batch& batch : {push("arrived(0)."), withdraw("cold(0)."), withdraw("sent(0)."), Batch()}) {
    EXPECT_TRUE(accepted(engine.commit(batch)));
  }
  return engine.stats().steps - before;
}

std::size_t rowsOfClocks(txn::Committer& engine) {
  std::size_t rows = 0;
  engine.world().store.forEachTable(
      [&](const rete::Table& table) { rows += rete::isClockRelation(table.name()) ? table.visibleCount() : 0; });
  return rows;
}

TEST(Temporal, ACommitPaysForNoClockThatItLeavesAlone) { EXPECT_EQ(stepsBeside(2), stepsBeside(500)); }

TEST(Temporal, NothingIsLeftOfEndedClocks) {
  txn::Committer engine({});
  ASSERT_TRUE(accepted(engine.commit(parcelRules().push(FactLine{"sent(1)."}).push(FactLine{"cold(1)."}))));
  const SubscriptionId watch = engine.watch("sent(?p), always(cold(?p))", [](const Commit&, const Delta&) {});
  ASSERT_TRUE(accepted(engine.commit(push("arrived(1)."))));
  ASSERT_TRUE(accepted(engine.commit({})));
  EXPECT_GT(rowsOfClocks(engine), 0);
  engine.unsubscribe(watch);
  ASSERT_TRUE(accepted(engine.commit(rules(std::string(kParcels)))));
  EXPECT_EQ(rowsOfClocks(engine), 0);
}

TEST(Temporal, APausedInstanceKeepsItsClockOverARestart) {
  Books books;
  SlowCourier courier(books);
  Restartable engine([&](txn::Committer& fresh) { fresh.scheduler().instances().outside.setCourier(&courier); });
  const std::string rule =
      "@external scan(id) async . [sent(?p) & del:sent(?p) & scan(?p) & eventually(cold(?p)) -> arrived(?p)]";
  for (const Batch& batch :
       {rules(std::string(kParcels) + rule), push("sent(1)."), push("cold(1)."), withdraw("cold(1).")}) {
    ASSERT_TRUE(accepted(engine->commit(batch)));
  }
  ASSERT_TRUE(engine.restart());
  ASSERT_EQ(courier.pending.size(), 1);
  const Call call = courier.pending.begin()->second;
  txn::Outside& outside = engine->scheduler().instances().outside;
  const txn::Notice answer{txn::Notice::Kind::Answered, outside.termOf(call), call.id,
                           outside.termOf({.name = call.name})};
  ASSERT_TRUE(accepted(engine->commit({}, {&answer, 1})));
  EXPECT_EQ(factsOf(*engine), Lines{"arrived(1)."});
}

/// If this fails, a restart after an upgrade would lose users' clocks.
TEST(Temporal, TheStoredRelationsKeepTheirNames) {
  txn::Committer engine({});
  const std::string rule = "[r: sent(?p), until((cold(?q), lessThan(?q, ?p)), noValue(fine(_, ?p))) -> arrived(?p)]";
  ASSERT_TRUE(accepted(engine.commit(rules(std::string(kParcels) + rule))));
  Lines names;
  for (const auto& [name, latch] : engine.rules().compiled().latches) names.insert(latch.before);
  EXPECT_EQ(names, (Lines{"clock 6ff13a2cdc478ece reached before", "clock 6ff13a2cdc478ece running before",
                          "clock 6ff13a2cdc478ece unbroken before"}));
}

TEST(Temporal, ABuiltinOfTheSameNameWins) {
  Engine engine;
  engine.registerBuiltin({"next", 1, 1, [](std::span<const Value> inputs) -> Outputs { return {{inputs[0]}}; }});
  ASSERT_TRUE(accepted(engine.commit(rules("@relation cold(id) . [next(cold(1), ?x) -> cold(?x)]"))));
  EXPECT_EQ(factsOf(engine), Lines{"cold(cold(1))."});
}

TEST(Temporal, ACompiledGoalSaysWhetherItIsTemporal) {
  txn::Committer engine({});
  ASSERT_TRUE(accepted(engine.commit(rules(std::string(kParcels) + "@relation next(what) ."))));
  const auto isTemporal = [&](std::string_view goal) {
    engine.inspector().query(goal, [](const RowView&) {});
    const txn::RuleBase& base = engine.rules();
    return base.find(base.questionOf(base.read(goal), rete::Goal::Kind::Lookup).goal.shape)->temporal;
  };
  EXPECT_TRUE(isTemporal("sent(?p), always(cold(?p))"));
  EXPECT_FALSE(isTemporal("sent(?p), next(cold(?p))"));
}

}  // namespace
}  // namespace retex::test
