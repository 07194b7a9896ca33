// The examples of docs/api.md, in their order.

#include <cstddef>
#include <cstdlib>
#include <exception>
#include <iostream>
#include <memory>
#include <string>
#include <vector>

#include "retex/engine.h"

namespace {

retex::Engine openShop() {
  retex::Engine engine;
  retex::Batch batch;
  batch.loadText("shop.rules", R"(
    @relation order(id: int, count: int) .
    @relation large(id: int) .
    [size: order(?id, ?count), greaterThan(?count, 10) -> large(?id)]
  )");
  batch.push(retex::Fact{"order", {1, 12}});
  batch.push(retex::FactLine{"order(2, 3)."});

  const retex::Commit commit = engine.commit(batch);
  if (!commit.accepted()) throw retex::Error(commit.errors);
  return engine;
}

void loadFromMemory(retex::Engine& engine) {
  const auto files = std::make_shared<retex::Files>();
  (*files)["rush.rules"] = "@include <names.rules> . [large(?id) -> urgent(?id)]";
  (*files)["names.rules"] = "@relation urgent(id: int) .";
  engine.commit(retex::Batch().load(retex::SentFile{"rush.rules", files}));
}

void pushValues(retex::Engine& engine) {
  const retex::Fact order = engine.parse({"order(3, 20)."});  // Equal to Fact{"order", {3, 20}}.
  const retex::Value tea = retex::Value::iri("urn:shop:tea");
  const retex::Fact price = retex::Fact::triple(tea, retex::Value::iri("urn:shop:price"), 2.5);
  engine.commit(retex::Batch().push(order).push(price));
}

void readFacts(retex::Engine& engine) {
  std::cout << engine.count({.only = {"order"}}) << " orders\n";
  for (const retex::Fact& answer : engine.query("order(?id, ?count), noValue(large(?id))")) {
    std::cout << "order " << answer.arguments[0].asInteger() << " is small\n";
  }

  std::string lines;
  engine.forEachFact({.only = {"urgent"}}, [&](const retex::RowView& fact) {
    fact.appendTo(lines);
    lines += '\n';
  });
  std::cout << lines;
}

void askInSparql(retex::Engine& engine) {
  const std::string goal = "SELECT ?item ?tax { ?item <urn:shop:price> [] OPTIONAL { ?item <urn:shop:tax> ?tax } }";
  const std::vector<std::string> names = engine.columns(goal).names;  // "item", "tax"
  for (const retex::Fact& row : engine.query(goal)) {
    if (row.arguments[1].isUnbound()) std::cout << row.arguments[0].text() << " has no " << names[1] << '\n';
  }
}

void explain(retex::Engine& engine) {
  const retex::Explanation why = engine.why(retex::Fact{"large", {2}});
  for (const std::size_t reason : why.nodes.front().children) {
    std::cout << "stopped at " << why.nodes[reason].text << '\n';
  }
}

void listen(retex::Engine& engine) {
  const auto print = [](const retex::Commit& commit, const retex::Delta& delta) {
    delta.forEach([&](bool added, const retex::RowView& fact) {
      std::cout << commit.number << (added ? " + " : " - ") << fact.toFact().toString() << '\n';
    });
  };
  const retex::SubscriptionId id = engine.subscribe({.only = {"large"}}, print);
  engine.commit(retex::Batch().withdraw(retex::Fact{"order", {1, 12}}));
  engine.unsubscribe(id);
}

}  // namespace

int main() {
  try {
    retex::Engine engine = openShop();
    loadFromMemory(engine);
    pushValues(engine);
    readFacts(engine);
    askInSparql(engine);
    explain(engine);
    listen(engine);
    return EXIT_SUCCESS;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return EXIT_FAILURE;
  }
}
