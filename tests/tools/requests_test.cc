#include "tools/daemon/rpc/requests.h"

#include <string>
#include <vector>

#include "retex/engine.h"
#include "tests/tools/protos.h"
#include "tools/daemon/rpc/limits.h"
#include "tools/daemon/rpc/quota.h"
#include "tools/daemon/rpc/replies.h"

namespace retex::test {
namespace {

Batch batchOf(const v1::CommitRequest& request) {
  return daemon::readCommitRequest(request, [] { return daemon::MessageTypes(); }).batch;
}

Batch batchOf(const std::string& text) { return batchOf(fromText<v1::CommitRequest>(text)); }

TEST(Requests, RulesAreKnownByTheirBaseNameAndFindTheirIncludes) {
  Engine engine;
  const Commit commit = engine.commit(batchOf(R"(changes { load { name: "x/a.rules" content: "@include <./lib/b.rules>."
      includes { key: "./lib/b.rules" value: "@relation n(x) ." } } }
      changes { load { name: "./data/n.facts" content: "n(1)." } })"));
  EXPECT_TRUE(commit.accepted());
  EXPECT_EQ(engine.count(), 1U);
  EXPECT_TRUE(engine.commit(batchOf("changes { unload: 'y/a.rules' }")).accepted());
}

TEST(Requests, SentRulesCannotIncludeAFileOfTheServer) {
  const Commit commit = Engine().commit(batchOf("changes { load { name: 'a.rules' content: '@include <" RETEX_SOURCE_DIR
                                                "/samples/orders/orders.rules>.' } }"));
  ASSERT_FALSE(commit.accepted());
  EXPECT_THAT(commit.errors.front().message, testing::HasSubstr("not sent"));
}

TEST(Requests, AMessageMayStandBeforeItsDescriptorSet) {
  const ProtoFile proto(R"(syntax = "proto3"; message Ping { int32 n = 1; })");
  auto request = fromText<v1::CommitRequest>(R"(changes { push { message { type_url: "a/Ping" value: "\010\002" } } }
                                                changes { load { name: "ping.DESC" } })");
  request.mutable_changes(1)->mutable_load()->set_content(proto.descriptorSet());
  Engine engine;
  EXPECT_TRUE(engine.commit(batchOf(request)).accepted());
  EXPECT_THAT(engine.facts(), testing::ElementsAre(Fact{"ping", {2}}));
}

TEST(Requests, AMalformedChangeIsNamed) {
  EXPECT_THAT([] { batchOf("changes { push { line: 'a().' } } changes {}"); }, failsWith("change 2: it is empty"));
  EXPECT_THAT([] { batchOf("changes { settle {} }"); }, failsWith("no row, line or message"));
  EXPECT_THAT([] { batchOf("changes { load { name: 'folder/' } }"); }, failsWith("not the name of a file"));
  EXPECT_THAT([] { batchOf(R"(changes { push { line: "a().\nb()." } })"); }, failsWith("line break"));
  EXPECT_THAT([] { batchOf("source: '" + std::string(daemon::kMaxNameBytes + 1, 'x') + "'"); },
              failsWith("the source has"));
}

TEST(Requests, TheFingerprintIsFixedAndOnlyOfTheChanges) {
  const auto fingerprint = [](const std::string& text) {
    return daemon::fingerprintOf(fromText<v1::CommitRequest>(text));
  };
  EXPECT_EQ(fingerprint("changes { unload: 'a' } id: 'x' omit_deltas: true"), 0xA25488BBEF3D37C1U);
  EXPECT_NE(fingerprint("changes { unload: 'a' }"), fingerprint("changes { unload: 'b' }"));
  EXPECT_EQ(fingerprint("changes { load { includes { key: 'a' } includes { key: 'b' } } }"),
            fingerprint("changes { load { includes { key: 'b' } includes { key: 'a' } } }"));
}

TEST(Replies, AHugeCommitFitsADefaultClient) {
  const std::string large(100'000, 'x');
  Engine engine;
  engine.commit(Batch().push(Fact::triple(Value::iri("urn:s"), Value::iri("urn:p"), large)));
  v1::CommitReply reply;
  daemon::CommitReplyWriter writer(reply, v1::FACT_FORM_LINE);
  txn::CommitReply result;
  for (int round = 0; round < 100; ++round) {
    engine.forEachFact({}, [&](const RowView& row) { writer.addChange(true, row); });
    result.commit.warnings.push_back({.message = large, .sourceLine = large});
    result.commit.calls.push_back({.call = {1, "charge", {large}}});
    result.commit.printed.push_back(large);
  }
  writer.finish(result, [](std::uint64_t) { return "key"; });
  EXPECT_LT(reply.ByteSizeLong(), 4U << 20);
  EXPECT_TRUE(reply.deltas_truncated());
  EXPECT_EQ(reply.added_size(), 31);
  EXPECT_THAT(reply.warnings().rbegin()->message(), testing::HasSubstr("leaves out"));
}

TEST(Replies, AnswersAreSplitAndDecode) {
  v1::Fact fact;
  fact.set_line(std::string(daemon::kChunkBytes / 3, 'x'));
  std::vector<std::string> answers(5, fact.SerializeAsString());
  std::vector<int> counts;
  for (std::span<std::string> unsent = answers; !unsent.empty();) {
    v1::QueryReply reply;
    std::size_t bytes = 0;
    daemon::moveAnswers(unsent, reply, v1::QueryReply::kAnswersFieldNumber, bytes);
    ASSERT_TRUE(reply.ParseFromString(reply.SerializeAsString()));
    EXPECT_EQ(reply.answers(0).line(), fact.line());
    counts.push_back(reply.answers_size());
  }
  EXPECT_THAT(counts, testing::ElementsAre(2, 2, 1));
}

TEST(Quota, RefusesPastItsLimitUntilAShareIsGivenBack) {
  const daemon::Quota quota(10);
  daemon::Share second(quota);
  {
    daemon::Share first(quota);
    EXPECT_TRUE(first.take(11));
    EXPECT_FALSE(second.take(1));
  }
  EXPECT_TRUE(second.take(4));
  EXPECT_TRUE(second.take(6));
  EXPECT_FALSE(second.take(1));
}

}  // namespace
}  // namespace retex::test
