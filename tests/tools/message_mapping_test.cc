#include <memory>
#include <string>
#include <vector>

#include "retex/engine.h"
#include "tests/tools/protos.h"
#include "tools/daemon/messages/message_types.h"

namespace retex::test {
namespace {

using daemon::DescriptorSet;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::UnorderedElementsAre;

constexpr const char* kProto3 = R"(syntax = "proto3"; package shop;
    import "google/protobuf/duration.proto"; import "google/protobuf/struct.proto";
    import "google/protobuf/timestamp.proto"; import "google/protobuf/wrappers.proto";)";

/// An engine with the relations of one `.proto` file.
class Shop {
 public:
  explicit Shop(const std::string& messages, const std::string& preamble = kProto3)
      : proto_(preamble + messages), set_("shop.desc", proto_.descriptorSet()) {
    commit(Batch().loadRules(set_.file()));
  }

  [[nodiscard]] const std::string& declarations() const { return set_.file().files->at("shop.desc"); }

  [[nodiscard]] std::vector<Fact> factsOfBytes(const std::string& bytes, std::size_t values = 1000) const {
    return set_.facts("shop.Order", bytes, values);
  }
  [[nodiscard]] std::vector<Fact> facts(const std::string& text, std::size_t values = 1000) const {
    return factsOfBytes(proto_.encode("shop.Order", text), values);
  }

  /// Gives the message's own fact, which has fitted its declaration.
  std::string push(const std::string& text) {
    Batch batch;
    for (const Fact& fact : facts(text)) batch.push(fact);
    commit(batch);
    return facts(text).front().toString();
  }

  void withdraw(const std::string& text) {
    Batch batch;
    for (const Fact& fact : facts(text)) batch.withdraw(fact);
    commit(batch);
  }

  std::vector<std::string> ask(const std::string& goal) {
    std::vector<std::string> lines;
    engine_.query(goal, [&](const RowView& row) { row.appendTo(lines.emplace_back()); });
    return lines;
  }

  [[nodiscard]] std::uint64_t count() const { return engine_.count(); }

 private:
  void commit(const Batch& batch) {
    const Commit commit = engine_.commit(batch);
    EXPECT_TRUE(commit.accepted()) << commit.errors.front().toString();
  }

  ProtoFile proto_;
  DescriptorSet set_;
  Engine engine_;
};

std::shared_ptr<DescriptorSet> setOf(const std::string& name, const std::string& source) {
  return std::make_shared<DescriptorSet>(name, ProtoFile(R"(syntax = "proto3";)" + source).descriptorSet());
}

TEST(MessageMapping, NamesOfRelations) {
  const Shop shop(R"(message PurchaseOrder { message Line {} } message HTTPRequest {} message URL {}
                     message Product { int32 out = 1; } message Settle {})");
  for (const char* name : {"purchaseOrder()", "purchaseOrderLine()", "httpRequest()", "url()",
                           "productMessage(out: int)", "settleMessage()"}) {
    EXPECT_THAT(shop.declarations(), HasSubstr(std::string("@relation ") + name));
  }
}

TEST(MessageMapping, ScalarsAndTheirDefaults) {
  Shop shop(R"(enum State { NEW = 0; PAID = 1; }
      message Order { sint64 id = 9; string item = 2; float weight = 3; bool gift = 4; State state = 5; })");
  EXPECT_THAT(shop.declarations(), HasSubstr("order(id: int, item: string, weight: float, gift: bool, state: string)"));
  EXPECT_EQ(shop.push("id: -1 item: 'tea' weight: 0.1 gift: true state: PAID"),
            R"(order(-1, "tea", 0.1, true, "PAID").)");
  EXPECT_EQ(shop.push(""), R"(order(0, "", 0.0, false, "NEW").)");
  EXPECT_EQ(shop.push("state: 7"), R"(order(0, "", 0.0, false, "7").)");
}

TEST(MessageMapping, LargeNumbersAndBytes) {
  Shop shop("message Order { uint64 id = 1; bytes seal = 2; }");
  shop.push("id: 18446744073709551615 seal: '\\377a'");
  shop.push("id: 5");
  EXPECT_THAT(shop.ask("order(?id, ?seal), greaterThan(?id, 9223372036854775807), strConcat(?id, ' ', ?seal, ?text)"),
              ElementsAre(testing::EndsWith("\"18446744073709551615 /2E=\"")));
  EXPECT_EQ(shop.ask("order(5, _)").size(), 1U);
}

TEST(MessageMapping, UnsetFieldsAreNone) {
  Shop shop(R"(message Order { optional int32 tip = 1; oneof pay { string card = 2; bool cash = 3; }
                               google.protobuf.Int32Value rank = 4; Order parent = 5; })");
  EXPECT_EQ(shop.push("cash: false"), "order(none(), none(), false, none(), none()).");
  EXPECT_EQ(shop.push("tip: 0 rank {} parent { tip: 1 }"),
            "order(0, none(), none(), 0, order(1, none(), none(), none(), none())).");
}

TEST(MessageMapping, Proto2DefaultsAndRequiredFields) {
  Shop shop("message Order { required int32 id = 1; optional int32 n = 2 [default = 3]; optional string note = 3; }",
            R"(syntax = "proto2"; package shop;)");
  EXPECT_EQ(shop.push("id: 1"), "order(1, 3, none()).");
  EXPECT_THAT([&] { return shop.factsOfBytes(""); }, failsWith("lacks required fields: id"));
  EXPECT_THAT([&] { return shop.factsOfBytes("\x08\x01\x1a\x01\xff"); },
              failsWith("shop.Order.note is not valid UTF-8"));
}

TEST(MessageMapping, RulesCompareTimes) {
  Shop shop("message Order { int32 id = 1; google.protobuf.Timestamp at = 2; google.protobuf.Duration wait = 3; }");
  EXPECT_EQ(shop.push("id: 1 at { seconds: 86400 nanos: 500000000 } wait { seconds: 1 nanos: 100000000 }"),
            R"(order(1, "1970-01-02T00:00:00.500Z"^^<http://www.w3.org/2001/XMLSchema#dateTime>, 1.1).)");
  shop.push("id: 2 at { seconds: 1 }");
  EXPECT_THAT(shop.ask("order(?id, ?at, _), lessThan(?at, '1970-01-02T00:00:00Z'^^xsd:dateTime)"),
              ElementsAre(testing::StartsWith("2\t")));
  EXPECT_THAT([&] { return shop.facts("at { nanos: -1 }"); }, failsWith("shop.Order.at is not a time"));
}

TEST(MessageMapping, RulesJoinAndSumTheItemsOfAList) {
  Shop shop(R"(message Line { string item = 1; int32 count = 2; repeated string notes = 3; }
               message Order { int32 id = 1; repeated Line lines = 2; })");
  const std::string lines = "lines { item: 'tea' count: 2 notes: 'green' } lines { item: 'tea' count: 2 }";
  shop.push("id: 1 " + lines);
  shop.push("id: 2 " + lines);
  const std::string total = "order(2, ?lines), sumOf(?total, ?n, order.lines(?lines, ?i, line(?item, ?n, ?notes)))";
  EXPECT_THAT(shop.ask(total), ElementsAre(testing::EndsWith("\t4")));
  EXPECT_THAT(shop.ask("order(1, ?lines), order.lines(?lines, ?i, line(_, _, ?notes)), line.notes(?notes, _, 'green')"),
              ElementsAre(HasSubstr("\t0\t")));

  shop.withdraw("id: 1 " + lines);
  EXPECT_THAT(shop.ask(total), ElementsAre(testing::EndsWith("\t4")));
  shop.withdraw("id: 2 " + lines);
  EXPECT_EQ(shop.count(), 0U);
}

TEST(MessageMapping, TheNodeOfAListNeverChanges) {
  // Stored facts hold these labels, and a later version must be able to withdraw them.
  const Shop shop("message Order { repeated int32 sizes = 1; }");
  EXPECT_EQ(shop.facts("sizes: 7").at(1).toString(), "order.sizes(_:m04c6f1901b945db5e2582cb99803ae9c, 0, 7).");
  EXPECT_EQ(shop.factsOfBytes("\x08\x07\x10\x01"), shop.facts("sizes: 7")) << "not packed, and with an unknown field";
}

TEST(MessageMapping, MapsDoNotDependOnTheirOrder) {
  Shop shop("message Order { map<string, int32> counts = 1; google.protobuf.Struct extra = 2; }");
  const std::string first = "\x0a\x05\x0a\x01x\x10\x01";
  const std::string second = "\x0a\x05\x0a\x01y\x10\x02";
  EXPECT_THAT(shop.factsOfBytes(first + second), testing::UnorderedElementsAreArray(shop.factsOfBytes(second + first)));
  EXPECT_THAT([&] { return shop.factsOfBytes(first + second + first); }, failsWith("has a key twice"));
  shop.push(
      "counts { key: 'x' value: 1 } counts { key: 'y' value: 2 } extra { fields { key: 'k' value { bool_value: true } "
      "} }");
  EXPECT_THAT(shop.ask("order.counts(?map, ?key, ?n)"),
              UnorderedElementsAre(HasSubstr("\"x\", 1"), HasSubstr("\"y\", 2")));
  EXPECT_EQ(shop.ask("order(_, struct(?fields)), struct.fields(?fields, 'k', value(_, _, _, true, _, _))").size(), 1U);
}

TEST(MessageMapping, BadMessages) {
  const Shop shop("message Order { repeated int32 sizes = 1; }");
  EXPECT_THAT([&] { return shop.factsOfBytes("\x0a\x7f"); }, failsWith("not a shop.Order"));
  EXPECT_THAT([&] { return shop.facts("sizes: [1, 2, 3]", 3); }, failsWith("too many fields and items"));
}

TEST(MessageMapping, BadSets) {
  EXPECT_THAT([] { DescriptorSet("a.desc", "message A {}"); }, failsWith("not a FileDescriptorSet"));
  EXPECT_THAT([] { setOf("a.desc", R"(import "money.proto";)"); }, failsWith("--include_imports"));
  EXPECT_THAT([] { setOf("a.desc", R"(import "test.proto";)"); }, failsWith("cycle"));
  EXPECT_THAT([] { setOf("a.desc", "message A { B b = 1; }"); }, failsWith("not defined"));
  EXPECT_THAT([] { setOf("a.desc", "message Url {} message URL {}"); },
              failsWith("Url and URL would both be the relation 'url'"));
}

TEST(MessageMapping, SetsMayShareATypeButNotAName) {
  daemon::MessageTypes types;
  types.add(setOf("a.desc", "package a; message Order {}"));
  types.add(setOf("b.desc", "package a; message Order {}"));
  EXPECT_NO_THROW(types.checkClashes());
  types.add(setOf("b.desc", "package b; message Order {}"));
  EXPECT_THAT([&] { types.checkClashes(); }, failsWith("a.Order and b.Order of b.desc"));
}

TEST(MessageMapping, TypesFollowTheStoredFiles) {
  const SentFile stored = setOf("a.desc", "message Ping {}")->file();
  daemon::MessageTypesCache cache;
  std::size_t values = 1;
  const auto factsWith = [&](const std::vector<SentFile>& files) {
    return cache.typesOf(std::make_shared<std::vector<SentFile>>(files)).facts("example.org/Ping", "", values);
  };
  EXPECT_THAT(factsWith({stored}), ElementsAre(Fact{"ping", {}}));
  EXPECT_THAT([&] { factsWith({}); }, failsWith("no loaded descriptor set"));
}

}  // namespace
}  // namespace retex::test
