#include "tests/txn/proof_check.h"
#include "tests/txn/restartable.h"
#include "tests/txn/snapshot.h"

namespace retex::test {
namespace {

constexpr int kValues = 3;

/// Plain rules conclude `d` and `e`. Transactions may change any relation.
struct Declared {
  const char* name;
  std::size_t arity;
};
constexpr std::array<Declared, 6> kRelations{{{"a", 1}, {"b", 1}, {"c", 2}, {"h", 1}, {"d", 1}, {"e", 1}}};
constexpr std::size_t kFirstDerived = 4;

using Bag = std::multiset<std::string>;

class TransactionScenario {
 public:
  struct Features {
    bool restarts = false;
    bool slowCalls = false;  ///< `y` is async, and either external can be out of reach.
    bool explains = false;
    bool lazy = false;  ///< The plain rules run backwards, and only the transactions ask for them.
  };

  TransactionScenario(unsigned seed, Features features)
      : dice_(seed), monotone_(seed % 2 == 0), settles_(seed % 5 == 0), features_(features) {
    for (const auto& [name, arity] : kRelations) {
      for (int first = 0; first <= kValues; ++first) {
        for (int second = 0; second <= kValues; ++second) {
          universe_.insert({name, arity == 1 ? std::vector{first} : std::vector{first, second}});
        }
      }
    }
    for (int count = dice_.below(4); count > 0; --count) program_.push_back(plainRule());
    for (int count = 1 + dice_.below(3); count > 0; --count) program_.push_back(transaction());
  }

  void run() {
    if (!commit(rules(programText(program_)), program_)) return;
    for (int count = 0; count < 20 && !testing::Test::HasFailure(); ++count) {
      const int roll = dice_.below(100);
      if (roll < 70) {
        changeFacts();
      } else if (roll < 85) {
        if (!changeMind()) return;
      } else if (roll < 92) {
        changeRule();
      } else if (settles_) {
        settle();
      }
      if (dice_.chance(20)) engine_->collectGarbage();
      if (features_.explains && dice_.chance(30)) explain();
      if (features_.restarts && dice_.chance(10)) engine_.snapshot();
      if (features_.restarts && dice_.chance(30)) restart();
      if (features_.slowCalls && !hearFromOutside()) return;
    }
  }

 private:
  void prepare(txn::Committer& engine) {
    txn::Outside& outside = engine.scheduler().instances().outside;
    outside.transitions().setDefault(books_);
    if (features_.slowCalls) outside.setCourier(&courier_);
    if (!features_.lazy) engine.subscribe({}, mirrorInto(mirror_));
    if (!features_.explains) return;
    engine.trace([](const Commit&, const Trace& trace) {
      for (const Trace::Event& event : trace.events) EXPECT_LT(event.node, trace.outline.nodes.size());
    });
  }

  Commit send(const Batch& batch, std::span<const txn::Notice> news = {}) {
    engine_->inspector().flushMemos();
    Commit result = engine_->commit(batch, news);
    courier_.sendUndos();
    return result;
  }

  void explain() {
    SCOPED_TRACE(programText(program_) + log_);
    Lines others;
    for (const auto& [name, arity] : kRelations)
      others.insert(model::factLine(model::randomFact(dice_, name, arity, kValues)));
    checkExplanations(*engine_, others, false);
    check();
  }

  void restart() {
    log_ += "# restart\n";
    SCOPED_TRACE(programText(program_) + log_);
    const Stats before = engine_->stats();
    const auto standing = books_->standing;
    const auto holders = before.pausedInstances == 0 ? Snapshot(*engine_, program_, universe_).holders() : Bag();
    if (!engine_.restart()) {
      // Instances that were paused side by side can each build on the other. They are then put in a row.
      EXPECT_TRUE(features_.slowCalls) << "restoring changed the instances";
      courier_.sendUndos();
      mirror_ = factsOf(*engine_);
      return check();
    }
    EXPECT_EQ(factsOf(*engine_), mirror_);
    EXPECT_EQ(books_->standing, standing);
    const Stats after = engine_->stats();
    EXPECT_EQ(std::tie(after.commits, after.holdingInstances, after.pausedInstances, after.waitingInstances),
              std::tie(before.commits, before.holdingInstances, before.pausedInstances, before.waitingInstances));
    if (before.pausedInstances != 0) return;
    EXPECT_EQ(Snapshot(*engine_, program_, universe_).holders(), holders);
  }

  /// Some of what the outside has to say, or all of it. False if the engine cannot take it in.
  bool hearFromOutside() {
    const bool all = dice_.chance(50);
    if (!courier_.down.empty() && (all || dice_.chance(30)) && !clearObstacle()) return false;
    for (int left = all ? 200 : dice_.below(3); left > 0 && !courier_.pending.empty(); --left) {
      if (!answer(dice_.pick(courier_.pending).second)) return false;
    }
    check();
    if (dice_.chance(15) && courier_.down.empty())
      log_ += "# down " + (courier_.down = dice_.chance(50) ? "x" : "y") + "\n";
    return true;
  }

  bool clearObstacle() {
    log_ += "# up\n";
    courier_.down.clear();
    std::vector<txn::Notice> news;
    for (const txn::InstanceId id : engine_->scheduler().blockedBy(std::array{engine_->world().terms.string("down")})) {
      news.push_back({.kind = txn::Notice::Kind::Cleared, .instance = id});
    }
    return send({}, news).accepted();
  }

  bool answer(const Call& call) {
    log_ += "# answer " + call.toString() + "\n";
    txn::Outside& outside = engine_->scheduler().instances().outside;
    txn::Notice notice{txn::Notice::Kind::Answered, outside.termOf(call), call.id};
    EXPECT_TRUE(engine_->scheduler().stands(notice.call, call.id)) << programText(program_) << log_;
    if (dice_.chance(10)) {
      log_ += "# failed\n";
      notice.kind = txn::Notice::Kind::Failed;
    } else {
      courier_.pending.erase(call.id);
      if (books_->apply(call)) notice.outputs = outside.termOf({.name = call.name});
    }
    return send({}, {&notice, 1}).accepted();
  }

  Declared anyBelow(std::size_t end) { return kRelations.at(dice_.below(end)); }

  model::Rule plainRule() {
    const std::size_t head = kFirstDerived + dice_.below(2);
    model::RuleMaker maker(dice_, kValues);
    for (int steps = 1 + dice_.below(2); steps > 0; --steps) {
      const auto [name, arity] = anyBelow(head + 1);
      maker.match(name, arity);
    }
    const auto [name, arity] = anyBelow(head);
    if (!monotone_ && dice_.chance(40)) maker.negate(name, arity);
    if (!monotone_ && dice_.chance(20)) maker.aggregate(name, arity);
    maker.rule.head = maker.ground(kRelations.at(head).name, 1);
    maker.rule.stratum = static_cast<int>(head);
    maker.rule.backward = features_.lazy;
    return maker.rule;
  }

  void addTransition(model::RuleMaker& maker) {
    const auto [name, arity] = anyBelow(dice_.chance(90) ? kFirstDerived : kRelations.size());
    const model::Step earlier = dice_.pick(maker.rule.body);
    const int roll = dice_.below(100);
    if (roll < 35) {
      maker.rule.body.push_back({model::Step::Kind::Call, maker.ground(dice_.chance(50) ? "x" : "y", 1)});
    } else if (roll < 60 && earlier.kind == model::Step::Kind::Match) {
      maker.rule.body.push_back({model::Step::Kind::Delete, earlier.atom});
    } else {
      maker.rule.body.push_back(
          {roll < 88 ? model::Step::Kind::Insert : model::Step::Kind::Delete, maker.ground(name, arity)});
    }
  }

  model::Rule transaction() {
    model::RuleMaker maker(dice_, kValues);
    for (int step = 0, steps = 2 + dice_.below(4); step < steps; ++step) {
      const auto [name, arity] = anyBelow(kRelations.size());
      const int roll = step == 0 ? 0 : dice_.below(100);
      if (roll < 20) {
        maker.match(name, arity);
      } else if (roll < 38) {
        maker.negate(name, arity);
      } else if (roll < 44) {
        maker.aggregate(name, arity);
      } else if (roll < 48) {
        maker.builtin();
      } else {
        addTransition(maker);
      }
    }
    const auto [name, arity] = dice_.chance(60) ? kRelations[3] : anyBelow(kRelations.size());
    maker.rule.head = maker.ground(name, arity);
    maker.rule.serial = true;
    maker.rule.name = "t" + std::to_string(++ruleCount_);
    return maker.rule;
  }

  [[nodiscard]] std::string programText(const std::vector<model::Rule>& program) const {
    std::string text =
        "@relation a(v) . @relation b(v) . @relation c(v, w) . @relation h(v) . @relation d(v) . @relation e(v) .\n"
        "@external x(v) . @relation zero(n) . [divide: zero(?n), quotient(1, ?n, ?m) -> zero(?m)]\n";
    text += features_.slowCalls ? "@external y(v) async .\n" : "@external y(v) .\n";
    for (const model::Rule& rule : program) text += model::text(rule);
    return text;
  }

  void changeFacts() {
    Batch batch;
    const model::Facts pushed = Snapshot(*engine_, program_, universe_).pushed();
    for (int changes = 1 + dice_.below(2); changes > 0; --changes) {
      const auto [name, arity] = anyBelow(dice_.chance(85) ? 3 : kRelations.size());
      const bool add = pushed.empty() || dice_.chance(pushed.size() < 5 ? 75 : 40);
      const std::string line =
          model::factLine(add ? model::randomFact(dice_, name, arity, kValues) : dice_.pick(pushed));
      log_ += (add ? "+ " : "- ") + line + "\n";
      if (add) {
        batch.push(FactLine{line});
      } else {
        batch.withdraw(FactLine{line});
      }
    }
    if (dice_.chance(12)) {
      log_ += "+ zero(0).\n";
      EXPECT_FALSE(commit(batch.push(FactLine{"zero(0)."}), program_));
    } else {
      commit(batch, program_);
    }
  }

  /// False if the engine cannot take the news in: it then oscillates until the facts change.
  bool changeMind() {
    const std::string call = model::factLine(model::randomFact(dice_, dice_.chance(50) ? "x" : "y", 1, kValues));
    const bool allow = books_->refused.erase(call) != 0;
    if (!allow) books_->revoke(call);
    if (!allow) settledCalls_.erase(call);
    log_ += (allow ? "allow " : "refuse ") + call + "\ncommit\n";
    if (!send(allow ? Batch().allow(FactLine{call}) : Batch().revoke(FactLine{call})).accepted()) return false;
    check();
    return true;
  }

  void changeRule() {
    std::vector<model::Rule> program = program_;
    model::Rule& rule = program[dice_.below(program.size())];
    const std::string name = rule.name;
    rule = rule.serial ? transaction() : plainRule();
    rule.name = name;
    log_ += "# reload\n" + programText(program);
    commit(rules(programText(program)), program);
  }

  void settle() {
    if (!atEase()) return;
    const std::string head = model::factLine(model::randomFact(dice_, "h", 1, kValues));
    log_ += "settle " + head + "\ncommit\n";
    const Commit commit = send(Batch().settle(FactLine{head}));
    if (!commit.accepted() || !commit.warnings.empty()) return;
    anySettled_ = true;
    const std::multiset<std::string> standing = books_->calls();
    const std::multiset<std::string> held = Snapshot(*engine_, program_, universe_).calls();
    std::multiset<std::string> settled;
    std::ranges::set_difference(standing, held, std::inserter(settled, settled.end()));
    EXPECT_TRUE(std::ranges::includes(settled, settledCalls_)) << "a settled call was undone\n" << log_;
    settledCalls_ = settled;
    check();
  }

  bool commit(const Batch& batch, const std::vector<model::Rule>& program) {
    const Snapshot before(*engine_, program_, universe_);
    const Lines facts = factsOf(*engine_);
    const Commit result = send(batch);
    log_ += result.accepted() ? "commit\n" : "commit # refused\n";
    if (result.accepted()) {
      program_ = program;
      check();
      return true;
    }
    SCOPED_TRACE(programText(program_) + log_);
    EXPECT_THAT(errorsOf(result), testing::ContainsRegex("oscillates|by zero"));
    const Snapshot after(*engine_, program_, universe_);
    EXPECT_EQ(factsOf(*engine_), facts);
    EXPECT_EQ(after.holders(), before.holders());
    EXPECT_EQ(after.pushed(), before.pushed());
    if (result.number != 0) check();
    return false;
  }

  /// The model knows nothing of instances that wait for the outside.
  bool atEase() { return courier_.down.empty() && engine_->stats().pausedInstances == 0; }

  void check() {
    SCOPED_TRACE(programText(program_) + log_);
    if (features_.lazy) mirror_ = factsOf(*engine_);
    EXPECT_EQ(mirror_, factsOf(*engine_));
    if (!atEase()) return;
    EXPECT_THAT(courier_.pending, testing::IsEmpty());
    const Snapshot snapshot(*engine_, program_, universe_);
    SCOPED_TRACE(testing::PrintToString(snapshot.holders()));
    EXPECT_EQ(factsOf(*engine_), model::factLines(snapshot.facts()));
    EXPECT_EQ(snapshot.falseCondition(), std::nullopt);
    if (monotone_) {
      EXPECT_EQ(snapshot.circularHolder(), std::nullopt);
    }
    // A settled instance blocks others, which the model does not follow.
    for (const model::Rule& rule : anySettled_ ? std::vector<model::Rule>() : program_) {
      if (!rule.serial) continue;
      EXPECT_EQ(snapshot.couldPass(rule, books_->refused), std::nullopt);
    }
    std::multiset<std::string> calls = snapshot.calls();
    calls.insert(settledCalls_.begin(), settledCalls_.end());
    EXPECT_EQ(books_->calls(), calls);
  }

  Dice dice_;
  bool monotone_;
  bool settles_;
  Features features_;
  bool anySettled_ = false;
  int ruleCount_ = 0;
  std::shared_ptr<Books> books_ = std::make_shared<Books>();
  SlowCourier courier_{*books_};
  std::vector<model::Rule> program_;
  model::Facts universe_;
  std::multiset<std::string> settledCalls_;
  Lines mirror_;
  std::string log_;
  Restartable engine_{[this](txn::Committer& engine) { prepare(engine); }};
};

TEST(TransactionProperty, InvariantsHoldAfterEveryCommitAndRefusalsChangeNothing) {
  forEachSeed(150, [](unsigned seed) { TransactionScenario(seed, {}).run(); });
}

TEST(TransactionProperty, ARestoredEngineIsTheSameAndGoesOnAsWell) {
  forEachSeed(100, [](unsigned seed) { TransactionScenario(seed, {.restarts = true}).run(); });
}

TEST(TransactionProperty, InvariantsHoldWhenConditionsAreProvedOnDemand) {
  forEachSeed(100, [](unsigned seed) { TransactionScenario(seed, {.restarts = seed % 4 == 1, .lazy = true}).run(); });
}

TEST(TransactionProperty, ProofsAreNeverCircularAndAskingOrTracingChangesNothing) {
  forEachSeed(80, [](unsigned seed) { TransactionScenario(seed, {false, seed % 3 == 0, true}).run(); });
}

TEST(TransactionProperty, InvariantsHoldOnceSlowCallsAreAnsweredInAnyOrder) {
  forEachSeed(150, [](unsigned seed) { TransactionScenario(seed, {seed % 3 == 0, true}).run(); });
}

}  // namespace
}  // namespace retex::test
