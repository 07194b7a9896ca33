#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <random>
#include <set>
#include <string>
#include <vector>

#include "rete/eval/thresholds.h"
#include "retex/engine.h"

namespace retex::test {

using Lines = std::set<std::string>;

inline Batch rules(std::string text, const std::string& name = "p.rules") {
  return Batch().load(SentFile{name, std::make_shared<Files>(Files{{name, std::move(text)}})});
}
inline Batch push(std::string line) { return Batch().push(FactLine{std::move(line)}); }
inline Batch withdraw(std::string line) { return Batch().withdraw(FactLine{std::move(line)}); }

inline std::string errorsOf(const Commit& commit) {
  std::string text;
  for (const Diagnostic& error : commit.errors) text += error.toString() + "\n";
  return text;
}

inline testing::AssertionResult accepted(const Commit& commit) {
  return commit.accepted() ? testing::AssertionSuccess() : testing::AssertionFailure() << errorsOf(commit);
}

inline RowVisitor into(Lines& lines) {
  return [&lines](const RowView& row) { lines.insert(row.toFact().toString()); };
}

/// For an `Engine` or the `Committer` inside one.
/// What answers the questions of an `Engine` or of a `Committer`.
template <class AnyEngine>
auto& inspectorOf(AnyEngine& engine) {
  if constexpr (requires { engine.inspector(); }) {
    return engine.inspector();
  } else {
    return engine;
  }
}

template <class AnyEngine>
Lines factsOf(AnyEngine& engine, const Selection& selection = {}) {
  Lines lines;
  inspectorOf(engine).forEachFact(selection, into(lines));
  return lines;
}

/// A listener that applies each delta to `lines`, and fails the test on a change that is none.
inline Listener mirrorInto(Lines& lines) {
  return [&lines](const Commit&, const Delta& delta) {
    delta.forEach([&](bool added, const RowView& row) {
      const std::string line = row.toFact().toString();
      EXPECT_TRUE(added ? lines.insert(line).second : lines.erase(line) == 1) << line;
    });
  };
}

/// An outside that keeps its own books.
class Books final : public Transition {
 public:
  Outputs apply(const Call& call) override {
    if (refused.contains(call.toString())) return std::nullopt;
    EXPECT_TRUE(standing.emplace(call.id, call.toString()).second) << "an id was used twice";
    return std::vector<Value>(call.outputTypes.size(), Value(static_cast<std::int64_t>(call.id)));
  }
  void rollback(const Call& call) override {
    EXPECT_EQ(standing.erase(call.id), 1) << "undone twice: " << call.toString();
  }

  void revoke(const std::string& call) {
    refused.insert(call);
    std::erase_if(standing, [&](const auto& entry) { return entry.second == call; });
  }
  [[nodiscard]] std::multiset<std::string> calls() const {
    std::multiset<std::string> all;
    for (const auto& [id, call] : standing) all.insert(call);
    return all;
  }

  Lines refused;
  std::map<std::uint64_t, std::string> standing;
};

/// Seeded choices that are the same with every standard library.
class Dice {
 public:
  explicit Dice(unsigned seed) : bits_(seed) {}

  int below(std::size_t limit) { return static_cast<int>(bits_() % limit); }
  bool chance(int percent) { return below(100) < percent; }
  template <class Range>
  auto pick(const Range& range) {
    return *std::next(std::begin(range), below(std::size(range)));
  }

 private:
  std::mt19937 bits_;
};

/// Runs `scenario(seed)` for the seeds from 1 to `count`, or to `RETEX_SEEDS` for a longer search, until one fails.
/// With some of them, the evaluator treats even a few facts as it does millions.
template <class Scenario>
void forEachSeed(unsigned count, Scenario scenario) {
  if (const char* more = std::getenv("RETEX_SEEDS")) count = std::stoul(more);
  for (unsigned seed = 1; seed <= count && !testing::Test::HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    rete::thresholdsToUse = {};
    if (seed % 3 == 2)
      rete::thresholdsToUse = {.sharedBatch = 2, .sharedJoin = 3, .shardedWrite = 2, .triesPerSlice = 3, .waves = 2};
    if (seed % 4 == 1) rete::thresholdsToUse.restart = 0;
    scenario(seed);
  }
  rete::thresholdsToUse = {};
}

}  // namespace retex::test
