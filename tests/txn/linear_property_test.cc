// Random linear programs under random changes. Choice is free, so the engine must reach one of the model's outcomes.

#include <array>

#include "tests/txn/harness.h"
#include "tests/txn/linear_model.h"

namespace retex::test::meld {
namespace {

constexpr int kNodes = 3;
constexpr int kValues = 3;
constexpr int kCommits = 6;
constexpr std::size_t kMostStates = 400;
constexpr std::uint64_t kStepLimit = 5000;

/// It never ends, so its commit is refused. Being last, it starts once the other rules at its node have fired.
constexpr const char* kRunaway = "type linear spin(node, int).\nspin(A, N) -o spin(A, N + 1).\n";

/// The engine keeps a little work on one thread. These facts bounce between other nodes, and leave nothing behind.
constexpr const char* kBallast =
    "type linear ball(node, node, int).\nball(A, B, 0) -o 1.\nball(A, B, N) -o ball(B, A, N - 1).\n";
constexpr int kBalls = 256;
constexpr int kBounces = 3;

void addBallast(Batch& batch) {
  const auto node = [](int number) { return Value::compound("@", {kNodes + number}); };
  for (int ball = 0; ball < kBalls; ++ball) batch.push(Fact{"ball", {node(ball), node(kBalls + ball), kBounces}});
}

using Copies = std::multiset<std::string>;

class RuleMaker {
 public:
  explicit RuleMaker(Dice& dice) : dice_(dice) {}

  Rule make() {
    Rule rule;
    if (dice_.chance(10)) {
      countDown(rule);
    } else if (dice_.chance(20)) {
      exchange(rule);
    } else if (dice_.chance(20)) {
      broadcast(rule);
    } else {
      rule.body = body(dice_.chance(80));
      lowest_ = lowestConclusion(rule.body);
    }
    if (rule.body.consumes() && !scope_.numbers.empty() && dice_.chance(30)) {
      rule.selector = dice_.pick(std::array{"min", "max", "random"});
      rule.selected = dice_.pick(scope_.numbers);
    }
    for (int count = dice_.below(3); count > 0; --count) rule.head.push_back(conclusion());
    // The paper does not say whether a loop sees a fact that its rule reads with `$`.
    for (const Pattern& pattern : rule.body.patterns) {
      if (pattern.kept) std::erase(linear_, pattern.relation);
    }
    while (rule.loops.size() < 2 && dice_.chance(35)) rule.loops.push_back(loop());
    return rule;
  }

 private:
  struct Scope {
    std::vector<int> numbers;
    std::vector<int> nodes;
  };

  static int lowestConclusion(const Body& body) {
    int highest = kInput;
    for (const Pattern& pattern : body.patterns) {
      if (pattern.consumes()) return pattern.relation + 1;
      highest = std::max(highest, pattern.relation);
    }
    return highest + 1;
  }

  int fresh(std::vector<int>& variables) { return variables.emplace_back(nextVariable_++); }

  void countDown(Rule& rule) {
    const int relation = dice_.pick(std::array{kFirst, kSecond});
    const int count = fresh(scope_.numbers);
    rule.body = {{{relation, {count}}}, {{{count}, ">=", {.constant = 1}}}};
    rule.head = {{relation, {count, -1}}};
    lowest_ = relation + 1;
  }

  /// A message changes a fact, which can then keep its row.
  void exchange(Rule& rule) {
    const int message = dice_.pick(std::array{kInput, kFirst});
    const int state = dice_.pick(std::array{kSecond, kThird});
    rule.body = {{pattern(message, false), pattern(state, false)}};
    rule.head = {{state, operand()}};
    lowest_ = message + 1;
  }

  /// A neighbour gets several messages from one firing, or from several.
  void broadcast(Rule& rule) {
    rule.body = {{pattern(kInput, false), pattern(kEdge, false)}};
    for (int count = 1 + dice_.below(2); count > 0; --count) {
      rule.head.push_back({dice_.pick(std::array{kFirst, kSecond}), operand(), scope_.nodes.back()});
    }
    lowest_ = kFirst;
  }

  Operand operand() {
    if (scope_.numbers.empty() || dice_.chance(25)) return {.constant = dice_.below(kValues)};
    return {dice_.pick(scope_.numbers), dice_.chance(25) ? 1 : 0};
  }

  Pattern pattern(int relation, bool kept) {
    if (relation == kEdge) return {relation, {fresh(scope_.nodes)}};
    Operand value = dice_.chance(70) ? Operand{fresh(scope_.numbers)} : operand();
    if (value.variable) value.constant = 0;
    return {relation, value, kept};
  }

  Body body(bool consuming) {
    Body made;
    const int size = dice_.pick(std::array{1, 1, 2, 2, 2, 3});
    const int consumer = consuming ? dice_.below(size) : -1;
    for (int index = 0; index < size; ++index) {
      if (index != consumer && dice_.chance(55)) {
        made.patterns.push_back(pattern(dice_.pick(std::array{kEdge, kEdge, kGiven, kKnown}), false));
      } else {
        const bool kept = index != consumer && (!consuming || dice_.chance(40));
        made.patterns.push_back(pattern(dice_.pick(linear_), kept));
      }
    }
    if (!scope_.numbers.empty() && dice_.chance(35)) {
      made.constraints.push_back({{dice_.pick(scope_.numbers)}, dice_.pick(std::array{"<", ">=", "<>"}), operand()});
    }
    return made;
  }

  Conclusion conclusion() {
    Conclusion made{lowest_ + dice_.below(kRelations - lowest_), operand()};
    if (!scope_.nodes.empty() && dice_.chance(70)) made.target = dice_.pick(scope_.nodes);
    return made;
  }

  Loop loop() {
    const Scope outer = scope_;
    const int firstVariable = nextVariable_;
    Loop made{.body = body(dice_.chance(55))};
    for (int variable = firstVariable; variable < nextVariable_; ++variable) made.variables.push_back(variable);
    if (dice_.chance(70)) made.each.push_back(conclusion());
    const bool hasOwnNumber = scope_.numbers.size() > outer.numbers.size();
    if (dice_.chance(50)) {
      made.operation = hasOwnNumber ? dice_.pick(std::array{"sum", "count", "min", "max"}) : "count";
      made.accumulated = made.operation == "count" ? nextVariable_++ : scope_.numbers.back();
      // No rule reads a result, so none computes with the extreme that stands for no match.
      const bool extreme = made.operation == "min" || made.operation == "max";
      made.last.push_back({extreme ? kResult : conclusion().relation, {made.accumulated}});
    }
    scope_ = outer;
    return made;
  }

  Dice& dice_;
  Scope scope_;
  int nextVariable_ = 0;
  int lowest_ = kFirst;
  std::vector<int> linear_ = {kInput, kInput, kInput, kFirst, kFirst, kSecond, kSecond, kThird};
};

Copies linesOf(const State& state) {
  Copies lines;
  for (const GroundFact& fact : state.facts()) lines.insert(fact.toFact().toString());
  return lines;
}

class Scenario {
 public:
  Scenario(unsigned seed, unsigned threads)
      : dice_(seed), threaded_(threads > 1), engine_({.maxSteps = kStepLimit, .threads = threads, .seed = seed}) {
    for (int count = 2 + dice_.below(4); count > 0; --count) rules_.push_back(RuleMaker(dice_).make());
    story_ = textOf(rules_) + kBallast + kRunaway;
    engine_.subscribe({}, [this](const Commit&, const Delta& delta) {
      delta.forEach([this](bool added, const RowView& row) { mirror(added, row.toFact().toString()); });
    });
  }

  /// Gives the facts after each commit, as far as the model could follow.
  std::vector<Copies> run() {
    const auto files = std::make_shared<Files>(Files{{"p.meld", story_}});
    EXPECT_TRUE(accepted(engine_.commit(Batch().load(SentFile{"p.meld", files})))) << story_;
    std::vector<Copies> history;
    while (history.size() < kCommits && !testing::Test::HasFailure()) {
      if (dice_.chance(20)) commitRunaway();
      if (!commitAndCompare()) break;
      history.push_back(held());
    }
    return history;
  }

 private:
  void mirror(bool added, const std::string& line) {
    if (added) {
      mirrored_.insert(line);
      return;
    }
    const auto copy = mirrored_.find(line);
    ASSERT_NE(copy, mirrored_.end()) << "a delta removes the absent " << line << '\n' << story_;
    mirrored_.erase(copy);
  }

  [[nodiscard]] Copies held() const {
    Copies lines;
    for (const Fact& fact : engine_.facts()) lines.insert(fact.toString());
    return lines;
  }

  GroundFact randomFact() {
    const int relation = dice_.pick(std::array{kEdge, kEdge, kGiven, kInput, kInput, kInput, kFirst, kSecond, kKnown});
    return {dice_.chance(50) ? 0 : dice_.below(kNodes), relation, dice_.below(relation == kEdge ? kNodes : kValues)};
  }

  void push(const GroundFact& fact, Batch& batch, std::set<State>& states) {
    batch.push(fact.toFact());
    story_ += "+ " + fact.toFact().toString() + '\n';
    std::set<State> after;
    for (State state : states) {
      state.add(fact);
      after.insert(std::move(state));
    }
    states = std::move(after);
  }

  /// Any of its copies may be the one that goes.
  void withdraw(const GroundFact& fact, Batch& batch, std::set<State>& states) {
    batch.withdraw(fact.toFact());
    story_ += "- " + fact.toFact().toString() + '\n';
    std::set<State> after;
    for (const State& state : states) {
      for (const Copy& copy : state.copies) {
        if (copy.fact != fact) continue;
        State without = state;
        without.remove(copy);
        after.insert(std::move(without));
      }
    }
    states = std::move(after);
  }

  /// It withdraws only facts that no rule derives, and does not push those again.
  Batch randomChanges(std::set<State>& states) {
    Batch batch;
    std::set<GroundFact> withdrawn;
    for (const GroundFact& fact : states.begin()->facts()) {
      if (fact.relation > kInput || !dice_.chance(15)) continue;
      withdraw(fact, batch, states);
      withdrawn.insert(fact);
    }
    for (int count = 2 + dice_.below(5); count > 0; --count) {
      const GroundFact fact = randomFact();
      if (!withdrawn.contains(fact)) push(fact, batch, states);
    }
    if (threaded_) addBallast(batch);
    return batch;
  }

  /// The model does not hear of it, so later commits show that nothing of it is left.
  void commitRunaway() {
    const Copies before = held();
    std::set<State> discarded = states_;
    Batch batch = randomChanges(discarded);
    story_ += "+ spin(@0, 0).\ncommit\n";
    EXPECT_FALSE(engine_.commit(batch.push(FactLine{"spin(@0, 0)."})).accepted()) << story_;
    EXPECT_EQ(held(), before) << story_;
  }

  /// False if there are too many outcomes to list.
  bool commitAndCompare() {
    const Batch batch = randomChanges(states_);
    story_ += "commit\n";
    const std::optional<std::set<State>> legal = outcomes(rules_, states_, kMostStates);
    if (!legal) return false;
    EXPECT_TRUE(accepted(engine_.commit(batch))) << story_;
    const Copies actual = held();
    EXPECT_EQ(mirrored_, actual) << story_;
    states_ = *legal;
    std::erase_if(states_, [&](const State& state) { return linesOf(state) != actual; });
    if (states_.empty()) {
      ADD_FAILURE() << story_ << "gives " << testing::PrintToString(actual) << "\nwhich is none of " << legal->size()
                    << " outcomes, such as " << testing::PrintToString(linesOf(*legal->begin()));
    }
    return !states_.empty();
  }

  Dice dice_;
  bool threaded_;
  std::vector<Rule> rules_;
  std::string story_;                   ///< The program, then its changes file.
  std::set<State> states_ = {State()};  ///< Those that agree with all that the engine has shown.
  Copies mirrored_;
  Engine engine_;
};

void compareWithModel(unsigned threads) {
  std::size_t scenarios = 0;
  std::size_t compared = 0;
  forEachSeed(100, [&](unsigned seed) {
    ++scenarios;
    compared += Scenario(seed, threads).run().size();
  });
  if (!testing::Test::HasFailure()) {
    EXPECT_GT(compared, scenarios * kCommits * 3 / 4) << "the model gives up too often";
  }
}

TEST(LinearProperty, OneThreadReachesALegalOutcome) { compareWithModel(1); }

TEST(LinearProperty, TwoThreadsReachALegalOutcome) { compareWithModel(2); }

TEST(LinearProperty, OneThreadWithOneSeedRepeatsItself) {
  forEachSeed(20, [](unsigned seed) { EXPECT_EQ(Scenario(seed, 1).run(), Scenario(seed, 1).run()); });
}

}  // namespace
}  // namespace retex::test::meld
