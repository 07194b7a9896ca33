// Embeds Retex in a program that has a transition and a builtin of its own.

#include <cstdint>
#include <cstdlib>
#include <exception>
#include <iostream>
#include <memory>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "retex/engine.h"

namespace {

/// A transition acts on the world outside the engine, and can take the action back.
class Rooms final : public retex::Transition {
 public:
  retex::Outputs apply(const retex::Call& call) override {
    const std::int64_t guest = call.inputs[0].asInteger();
    if (free_.empty()) {
      std::cout << "no room for guest " << guest << '\n';
      return std::nullopt;
    }
    const std::int64_t room = free_.extract(free_.begin()).value();
    std::cout << "room " << room << " goes to guest " << guest << '\n';
    return std::vector<retex::Value>{room};
  }

  void rollback(const retex::Call& call) override {
    const std::int64_t room = call.outputs[0].asInteger();
    std::cout << "room " << room << " is free again\n";
    free_.insert(room);
  }

 private:
  std::set<std::int64_t> free_ = {101};
};

/// A builtin is pure: the same inputs always give the same outputs.
retex::Outputs priceOf(std::span<const retex::Value> inputs) {
  constexpr std::int64_t kPricePerNight = 80;
  constexpr std::int64_t kLongestStay = 365;
  const std::int64_t nights = inputs[0].asInteger();
  if (nights < 1 || nights > kLongestStay) return std::nullopt;
  return std::vector<retex::Value>{nights * kPricePerNight};
}

void printChanges(const retex::Commit& /*commit*/, const retex::Delta& delta) {
  delta.forEach([](bool added, const retex::RowView& row) {
    std::cout << (added ? "+ " : "- ") << row.toFact().toString() << '\n';
  });
}

/// A refused commit is a value, and leaves the engine as it was. This program has no use in going on after one.
void commit(retex::Engine& engine, const retex::Batch& batch) {
  const retex::Commit result = engine.commit(batch);
  if (!result.accepted()) throw retex::Error(result.errors);
}

void runHotel(const std::string& rulesFile) {
  retex::Engine engine;
  engine.registerBuiltin({.name = "priceOf", .inputs = 1, .outputs = 1, .function = priceOf});
  engine.registerTransition("assignRoom", std::make_shared<Rooms>());
  commit(engine, retex::Batch().load(rulesFile));
  engine.subscribe({.only = {"confirmed"}}, printChanges);

  const retex::Fact firstStay{"stay", {1, 3}};
  const retex::Fact secondStay{"stay", {2, 2}};
  commit(engine, retex::Batch().push(firstStay));
  commit(engine, retex::Batch().push(secondStay));  // The hotel is full, so this one waits.
  commit(engine, retex::Batch().withdraw(firstStay));

  // The engine cannot see into Rooms. It repeats a refused call once it is told that the call may pass.
  commit(engine, retex::Batch().allow(retex::Fact{"assignRoom", {2}}));

  for (const retex::Fact& answer : engine.query("confirmed(?guest, ?room, ?price)")) {
    std::cout << "guest " << answer.arguments[0].asInteger() << " pays " << answer.arguments[2].asInteger() << '\n';
  }
}

}  // namespace

int main(int argc, char** argv) {
  try {
    runHotel(argc > 1 ? argv[1] : "hotel.rules");
    return EXIT_SUCCESS;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return EXIT_FAILURE;
  }
}
