#include <limits>
#include <string>
#include <vector>

#include "retex/engine.h"
#include "tests/tools/protos.h"
#include "tools/wire/facts.h"
#include "tools/wire/reports.h"
#include "tools/wire/text.h"

namespace retex::test {
namespace {

constexpr const char* kXsdLong = "http://www.w3.org/2001/XMLSchema#long";

template <class Message>
Message overTheWire(const Message& message) {
  Message received;
  EXPECT_TRUE(received.ParseFromString(message.SerializeAsString()));
  return received;
}

Value sentAndRead(const Value& value) {
  v1::Term term;
  wire::write(value, term);
  return wire::read(overTheWire(term));
}

TEST(Wire, EveryKindOfValueSurvivesAndReadsBackAsALine) {
  const std::vector<Value> values = {std::numeric_limits<std::int64_t>::min(),
                                     2.5,
                                     std::numeric_limits<double>::infinity(),
                                     true,
                                     "",
                                     std::string("a\0\n\"é", 6),
                                     Value::iri("urn:a"),
                                     Value::blank("b.1-é"),
                                     Value::langString("chat", "fr-CA"),
                                     Value::literal("x", "urn:type"),
                                     Value::compound("ex:pair", {1, Value::compound("none", {})}),
                                     Value::compound("[]", {Value::compound("@", {7}), Value::compound("@", {"a b"})}),
                                     Value::compound("#", {Value::compound(":", {3, 4})})};
  Engine engine;
  for (const Value& value : values) {
    EXPECT_EQ(sentAndRead(value), value) << value.toString();
    EXPECT_EQ(sentAndRead(value).kind(), value.kind()) << value.toString();
    const Fact fact{"holds", {value}};
    EXPECT_EQ(engine.parse({fact.toString()}), fact) << value.toString();
  }
}

TEST(Wire, ANumberKeepsItsSpellingAndDatatype) {
  const Value number = sentAndRead(Value::literal("007", kXsdLong));
  EXPECT_EQ(number.asInteger(), 7);
  EXPECT_EQ(number.text(), "007");
  EXPECT_EQ(number.tag(), kXsdLong);
}

TEST(Wire, RejectsTermsThatWouldNotReadBack) {
  const std::vector<std::pair<std::string, std::string>> faults = {
      {"", "has no value"},
      {"iri: 'a b'", "not an IRI"},
      {"blank: ''", "blank node"},
      {"blank: 'a.'", "blank node"},
      {"blank: 'a:b'", "blank node"},
      {"literal { lexical_form: 'x' }", "a language or a datatype"},
      {"literal { language: '' }", "language tag"},
      {"literal { language: 'en-' }", "language tag"},
      {"literal { language: '1a' }", "language tag"},
      {"literal { datatype: '<a>' }", "not an IRI"},
      {"compound { name: '1st' }", "name of a compound"},
      {"compound { name: 'f' arguments {} }", "has no value"}};
  for (const auto& fault : faults) {
    EXPECT_THAT([&] { wire::read(fromText<v1::Term>(fault.first)); }, failsWith(fault.second)) << fault.first;
  }
}

TEST(Wire, TextInRepliesIsValid) {
  EXPECT_EQ(sentAndRead("a\xFFz").text(), "a\uFFFDz");
  EXPECT_EQ(wire::clippedText("aéé", 4), "aé...");
  EXPECT_EQ(wire::clippedText("aéé", 5), "aéé");
}

TEST(Wire, ARowTooDeepForProtobufIsALine) {
  Engine engine;
  Value deep = 0;
  for (int level = 0; level < wire::kMaxRowNesting; ++level) deep = Value::compound("f", {deep});
  const Fact deeper{"held", {Value::compound("f", {deep})}};
  ASSERT_TRUE(engine.commit(Batch().loadText("a.rules", "@relation held(x) .").push(Fact{"held", {deep}}).push(deeper))
                  .accepted());
  v1::WatchReply reply;
  engine.forEachFact(
      {}, [&](const RowView& row) { wire::write(row, v1::FACT_FORM_ROW, *reply.mutable_update()->add_added()); });
  const v1::Update update = overTheWire(reply).update();
  ASSERT_EQ(update.added_size(), 2);
  EXPECT_EQ(wire::read(update.added(0).row()).arguments.at(0), deep);
  EXPECT_EQ(update.added(1).line(), deeper.toString());
}

TEST(Wire, CallsAndDiagnosticsSurvive) {
  v1::CallEvent event;
  wire::write(CallEvent{CallEvent::Kind::Undone, {7, "book", {1}, {"ticket"}, {"string"}}}, "key", event);
  EXPECT_EQ(event.kind(), v1::CallEvent::KIND_UNDONE);
  EXPECT_EQ(event.call().key(), "key");
  EXPECT_EQ(wire::read(event).call.toString(), R"(book(1, "ticket").)");

  const Diagnostic warning{Diagnostic::Severity::Warning, "a.rules", 2, 3, "odd", "a line"};
  v1::Diagnostic message;
  wire::write(warning, message);
  EXPECT_EQ(wire::read(message, Diagnostic::Severity::Warning).toString(), warning.toString());
}

TEST(Wire, AnOutlineSurvivesAndABrokenOneIsRejected) {
  Engine engine;
  const std::string rules = "@relation a(x: int) . @external e(x, out y) . [r: a(?x) & e(?x, ?y) -> (?x p ?y)]";
  ASSERT_TRUE(engine.commit(Batch().loadText("a.rules", rules)).accepted());
  v1::Network network;
  wire::write(engine.outline(), network);
  EXPECT_EQ(network.rules(0).kind(), v1::Network::Rule::KIND_TRANSACTION);
  v1::Network again;
  wire::write(wire::read(network), again);
  EXPECT_EQ(again.DebugString(), network.DebugString());

  network.mutable_nodes(0)->add_parents(0);
  EXPECT_THAT([&] { wire::read(network); }, failsWith("bad index"));
}

TEST(Wire, AnExplanationSurvivesInPartsAndABrokenOneIsRejected) {
  v1::WhyReply reply;
  wire::write({Explanation::Node::Kind::RolledBack, "a(1)", "a note", "r", "a.rules", 2, {{"?x", "1"}}, 0, {1}},
              *reply.add_nodes());
  Explanation explanation;
  EXPECT_THAT([&] { wire::checkWhole(explanation); }, failsWith("empty"));
  wire::append(reply, explanation);
  EXPECT_THAT([&] { wire::checkWhole(explanation); }, failsWith("bad index"));
  v1::WhyReply again;
  wire::write(explanation.nodes.front(), *again.add_nodes());
  EXPECT_EQ(again.DebugString(), reply.DebugString());

  reply.mutable_nodes(0)->Clear();
  wire::append(reply, explanation);
  EXPECT_NO_THROW(wire::checkWhole(explanation));
  EXPECT_FALSE(explanation.nodes.back().commit);
}

}  // namespace
}  // namespace retex::test
