#include <fmt/core.h>

#include "tests/txn/harness.h"

namespace retex::test {
namespace {

TEST(Watches, OnlyThoseThatACommitReachesAreToldOfIt) {
  Engine engine;
  ASSERT_TRUE(accepted(engine.commit(rules("@relation reads(sensor, n) ."))));
  std::vector<int> told(4);
  for (int at = 0; at < 4; ++at) {
    engine.watch(fmt::format("reads({}, ?n)", at / 2), {.everyCommit = at == 3},
                 [&told, at](const Commit&, const Delta&) { ++told[at]; });
  }
  engine.commit(push("reads(0, 5)."));
  engine.commit(push("reads(7, 5)."));
  EXPECT_EQ(told, (std::vector{2, 2, 1, 3}));
}

/// Past a number of shapes, their predicates become parameters.
TEST(Watches, ThoseOfManyPredicatesEachGetTheirOwnAnswers) {
  constexpr int kWatches = 50;
  for (const char* goal :
       {"(?s <urn:p{0}> ?o), (?o <urn:p{0}> ?t)", "SELECT ?s ?o ?t {{ ?s <urn:p{0}> ?o . ?o <urn:p{0}>+ ?t }}"}) {
    Engine engine;
    ASSERT_TRUE(accepted(engine.commit(rules("[(?b <urn:p49> ?a) <- (?a <urn:back> ?b)]"))));
    std::vector<Lines> answers(kWatches);
    Batch all;
    for (int at = 0; at < kWatches; ++at) {
      engine.watch(fmt::format(fmt::runtime(goal), at), {.everyCommit = false}, mirrorInto(answers[at]));
      all.push(FactLine{fmt::format("<urn:a> <urn:p{}> <urn:b> .", at)});
      all.push(
          FactLine{at == 49 ? "<urn:c49> <urn:back> <urn:b> ." : fmt::format("<urn:b> <urn:p{0}> <urn:c{0}> .", at)});
    }
    ASSERT_TRUE(accepted(engine.commit(all)));
    ASSERT_TRUE(accepted(engine.commit(withdraw("<urn:a> <urn:p40> <urn:b> ."))));
    for (int at = 0; at < kWatches; ++at) {
      EXPECT_EQ(answers[at], at == 40 ? Lines() : Lines{fmt::format("?(<urn:a>, <urn:b>, <urn:c{}>).", at)}) << goal;
    }
  }
}

TEST(Watches, AClosedOneFreesWhatOnlyItNeeded) {
  Engine engine;
  ASSERT_TRUE(accepted(engine.commit(rules("[(?a <urn:far> ?b) <- (?a <urn:p> ?b)]"))));
  ASSERT_TRUE(accepted(engine.commit(push("<urn:a> <urn:p> <urn:b> .").push(FactLine{"<urn:b> <urn:p> <urn:c> ."}))));
  const auto open = [&](const char* from) {
    return engine.watch(fmt::format("SELECT ?x {{ <urn:{}> <urn:far>+ ?x }}", from),
                        [](const Commit&, const Delta&) {});
  };
  const SubscriptionId first = open("a");
  const SubscriptionId second = open("b");
  EXPECT_EQ(engine.stats().facts, 4U);
  engine.unsubscribe(first);
  EXPECT_EQ(engine.stats().facts, 3U);
  engine.unsubscribe(second);
  EXPECT_EQ(engine.stats().facts, 2U);
  const std::uint64_t steps = engine.stats().steps;
  engine.commit(push("<urn:a> <urn:p> <urn:d> ."));
  EXPECT_LE(engine.stats().steps - steps, 2U);
}

}  // namespace
}  // namespace retex::test
