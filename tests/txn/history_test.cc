#include <fstream>

#include "tests/parser/scratch_folder.h"
#include "tests/txn/random_rules.h"
#include "tests/txn/service_harness.h"
#include "txn/log/sqlite.h"

namespace retex::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using Bag = std::multiset<std::string>;

std::string lineOf(const RowView& row) {
  std::string line;
  row.appendTo(line);
  return line;
}

void applyTo(Bag& answers, const txn::Update& update) {
  if (update.reset) answers.clear();
  for (const std::string& line : update.removed) {
    ASSERT_TRUE(answers.contains(line)) << line;
    answers.erase(answers.find(line));
  }
  answers.insert(update.added.begin(), update.added.end());
}

/// A durable service that notes the answers of its goals after each commit, and compares its history with them.
class Witnessed {
 public:
  txn::ServiceOptions options{.dataFolder = "data"};
  std::vector<std::string> goals;

  void restart() {
    service_.reset();
    service_.emplace(options);
  }
  void stop() { service_.reset(); }
  txn::Service& service() { return *service_; }
  [[nodiscard]] std::uint64_t last() const { return seen_.size() - 1; }

  Commit commit(Batch batch) {
    if (!service_) restart();
    Commit result = test::commit(*service_, std::move(batch));
    seen_.resize(result.number + 1);
    for (const std::string& goal : goals) {
      Bag& answers = seen_.back()[goal] = {};
      const auto visit = [&](const RowView& row) { answers.insert(lineOf(row)); };
      EXPECT_EQ(await<std::uint64_t>([&](auto done) { service_->query(goal, visit, done); }).index(), 0U) << goal;
    }
    return result;
  }

  txn::Result<txn::Update> ask(const std::string& goal, txn::Instant at, std::optional<txn::Instant> since = {}) {
    return await<txn::Update>([&](auto done) { service_->queryPast({goal, lineOf, at, since}, done); });
  }
  std::string failureOf(const std::string& goal, txn::Instant at) {
    const txn::Result<txn::Update> result = ask(goal, at);
    return result.index() == 0 ? "" : std::get<txn::Failure>(result).message;
  }

  void checkQuery(const std::string& goal, std::uint64_t at, std::optional<std::uint64_t> since = {}) {
    const auto result = ask(goal, {at}, since ? std::optional(txn::Instant{since}) : std::nullopt);
    ASSERT_EQ(result.index(), 0U) << goal << ": " << std::get<txn::Failure>(result).message;
    Bag answers = since ? seen_[*since][goal] : Bag();
    applyTo(answers, std::get<txn::Update>(result));
    EXPECT_EQ(answers, seen_[at][goal]) << goal << " at " << at << " since " << since.value_or(at);
  }

  /// Gives the commits of the updates.
  std::vector<std::uint64_t> checkWatch(const std::string& goal, std::uint64_t since, bool eachCommit = true) {
    const auto watch = std::get<0>(await<std::unique_ptr<txn::Watch>>([&](auto done) {
      service_->watch(
          {.goal = goal, .encode = lineOf, .resumeAfter = since, .onReady = [] {}, .eachCommit = eachCommit}, done);
    }));
    Bag answers = seen_[since][goal];
    std::vector<std::uint64_t> commits;
    for (auto next = watch->next(); next.index() == 1; next = watch->next()) {
      const txn::Update& update = std::get<txn::Update>(next);
      EXPECT_FALSE(update.reset) << goal;
      for (++since; since < update.commit && eachCommit && options.watchBufferBytes > 1000; ++since) {
        EXPECT_EQ(answers, seen_[since][goal]) << goal << " misses commit " << since;
      }
      applyTo(answers, update);
      since = commits.emplace_back(update.commit);
      EXPECT_EQ(answers, seen_[since][goal]) << goal << " at " << since;
    }
    EXPECT_EQ(since, last());
    return commits;
  }

  void checkAll() {
    for (const std::string& goal : goals) {
      for (std::uint64_t at = 0; at <= last(); ++at) checkQuery(goal, at);
      checkWatch(goal, 0);
    }
  }

 private:
  parser::ScratchFolder folder_;
  std::optional<txn::Service> service_;
  std::vector<std::map<std::string, Bag>> seen_;
};

constexpr const char* kStock = R"(
    @relation stock(item, n) . @relation low(item) . @relation order(id, item) . @relation sold(id) .
    [stock(?i, ?n), lessThan(?n, 3) -> low(?i)]
    [sell: order(?id, ?i) & stock(?i, ?n) & del:stock(?i, ?n) & difference(?n, 1, ?m) & ins:stock(?i, ?m) -> sold(?id)])";

TEST(HistoryTest, HasWhatTransactionsDidUnderTheRulesOfThatTime) {
  Witnessed daemon;
  daemon.goals = {"stock(?i, ?n)", "low(?i)", "sold(?id), order(?id, ?i), noValue(low(?i))", "stock('tea', 2.0)"};
  ASSERT_TRUE(accepted(daemon.commit(rules(kStock).push(FactLine{"stock(\"tea\", 4)."}))));
  daemon.commit(push("order(1, \"tea\")."));
  EXPECT_FALSE(accepted(daemon.commit(push("ordr(1)."))));
  daemon.commit(push("order(2, \"tea\").").push(FactLine{"stock(\"jam\", 1.0)."}));
  daemon.restart();
  daemon.commit(rules(std::string(kStock) + "[order(?id, ?i) -> low(?id)]"));
  daemon.commit(withdraw("order(1, \"tea\")."));
  daemon.checkAll();
  EXPECT_THAT(daemon.checkWatch("stock(?i, ?n)", 0), ElementsAre(1, 3, 5));
  EXPECT_THAT(daemon.checkWatch("stock(?i, ?n)", 0, false), ElementsAre(5));
  daemon.options.watchBufferBytes = 1;
  daemon.restart();
  EXPECT_THAT(daemon.checkWatch("stock(?i, ?n)", 0), ElementsAre(1, 5));
}

TEST(HistoryTest, HasWhatEachLanguageComputesOnDemand) {
  Witnessed daemon;
  daemon.goals = {"dist(X)", "dist(\"c\")", "Flies(?x)", "coin(?at, ?n)", "(?s <urn:is> ?c)", "(<urn:a> <urn:is> ?c)"};
  Batch all = rules("dist(\"a\") min= 0. dist(Y) min= dist(X) + edge(X, Y).", "p.dyna");
  for (const auto& [name, text] :
       Files{{"p.snepslog", "all(x) (Bird(x) => xor {Flies(x), Swims(x)}). Bird(Tux)."},
             {"p.meld", "type linear coin(node, int). coin(A, 9) -o coin(A, 1)."},
             {"p.rules",
              "[(?c <urn:sub> ?d) -> [(?x <urn:is> ?d) <- (?x <urn:is> ?c)]]"
              "[(?x <urn:new> ?c), noValue(?x <urn:is> ?c) -> (?x <urn:is> ?c)] [(?x <urn:no> ?c) -> hide(?c)]"}}) {
    all.load(SentFile{name, std::make_shared<Files>(Files{{name, text}})});
  }
  ASSERT_TRUE(accepted(daemon.commit(all)));
  for (const std::string change :
       {"+edge(\"a\", \"b\") = 1.", "+edge(\"b\", \"c\") = 2.", "+dist(\"b\") = 7.", "-dist(\"b\") = 7.",
        "+Swims(Tux).", "+Bird(Jay).", "+~Swims(jay).", "-Swims(Tux).", "+coin(@1, 1).", "+coin(@1, 9).",
        "-coin(@1, 1).", "+<urn:a> <urn:new> <urn:C> .", "+<urn:C> <urn:sub> <urn:D> .", "+<urn:a> <urn:no> <urn:D> .",
        "-<urn:a> <urn:no> <urn:D> .", "-<urn:a> <urn:new> <urn:C> ."}) {
    ASSERT_TRUE(accepted(daemon.commit((change[0] == '+' ? push : withdraw)(change.substr(1))))) << change;
  }
  daemon.checkAll();
}

TEST(HistoryTest, HasWhatClocksAndSparqlGave) {
  Witnessed daemon;
  daemon.goals = {"fresh(?p)", "seen(?p)", "(?p <urn:is> ?what)",
                  "SELECT ?p (COUNT(?q) AS ?n) { ?p <urn:is> ?x OPTIONAL { ?p <urn:in>+ ?q } } GROUP BY ?p",
                  "SELECT ?x { ?p <urn:is> ?x FILTER NOT EXISTS { ?p <urn:in> <urn:c> } }"};
  ASSERT_TRUE(
      accepted(daemon.commit(rules(R"(@relation sent(p) . @relation cold(p) . @relation fresh(p) . @relation seen(p) .
      [sent(?p), always(cold(?p)) -> fresh(?p), (?p <urn:is> <urn:fresh>)] [seen(?p) <- sent(?p), next(cold(?p))]
      [seen(?p) <- cold(?p), noValue(sent(?p))] [(?p <urn:is> <urn:sent>) <- sent(?p)])"))));
  for (const std::string change :
       {"+cold(<urn:a>).", "+sent(<urn:a>).", "+<urn:a> <urn:in> <urn:b> .", "+sent(<urn:b>).",
        "+<urn:b> <urn:in> <urn:c> .", "-cold(<urn:a>).", "+cold(<urn:a>).", "-sent(<urn:a>)."}) {
    ASSERT_TRUE(accepted(daemon.commit((change[0] == '+' ? push : withdraw)(change.substr(1))))) << change;
    daemon.restart();
  }
  daemon.checkAll();
}

TEST(HistoryTest, SaysWhatIsGoneAndFreesItsRoom) {
  Witnessed daemon;
  daemon.options.keep = {.commits = 3};
  daemon.goals = {"n(0, ?x)"};
  daemon.commit(rules("@relation n(key, value) ."));
  for (int round = 1; round <= 30; ++round) {
    Batch batch;
    for (int key = 0; key < 1000; ++key) batch.push(Fact{"n", {key, round}}).withdraw(Fact{"n", {key, round - 1}});
    daemon.commit(batch);
    daemon.checkQuery("n(0, ?x)", round, std::max(round - 2, 0));
  }
  EXPECT_THAT(daemon.failureOf("n(0, ?x)", {27}),
              HasSubstr("commit 27 is gone: the history begins with commit 28, of 20"));
  EXPECT_THAT(daemon.failureOf("n(0, ?x)", {31}), HasSubstr("there is no commit 31: the last one is 30"));
  daemon.stop();
  EXPECT_GT(std::stoi(txn::sqlite::Connection("data/retex.db", false).ask("SELECT min(number) FROM history")), 15);
  daemon.options.keep = {.commits = 0};
  daemon.commit({});
  EXPECT_THAT(daemon.failureOf("n(0, ?x)", {31}), HasSubstr("keeps no history"));
  daemon.options.keep = {};
  daemon.restart();
  daemon.commit({});
  EXPECT_THAT(daemon.failureOf("n(0, ?x)", {30}), HasSubstr("begins with commit 32"));
  daemon.checkQuery("n(0, ?x)", 32);
}

TEST(HistoryTest, RestartsDoNotMoveItsBases) {
  const auto basesOf = [](bool restarting) {
    Witnessed daemon;
    daemon.options.keep = {.commits = 3};
    daemon.commit(rules("@relation n(key, value) ."));
    for (int round = 1; round <= 30; ++round) {
      Batch batch;
      for (int key = 0; key < 1000; ++key) batch.push(Fact{"n", {key, round}}).withdraw(Fact{"n", {key, round - 1}});
      daemon.commit(batch);
      if (restarting) daemon.restart();
    }
    daemon.stop();
    return txn::sqlite::Connection("data/retex.db", false)
        .ask("SELECT group_concat(number) FROM history WHERE kind = 0");
  };
  const std::string steady = basesOf(false);
  EXPECT_GT(std::stoi(steady), 15);
  EXPECT_EQ(basesOf(true), steady);
}

TEST(HistoryTest, ATimeNamesTheLastCommitUpToIt) {
  Witnessed daemon;
  std::vector<std::int64_t> times;
  for (const Batch& batch : {rules("@relation n(x) ."), push("n(1)."), push("n(2).")}) {
    times.push_back(std::get<0>(daemon.ask("n(?x)", {daemon.commit(batch).number})).time);
    ASSERT_TRUE(eventually([&] { return txn::unixMillisNow() > times.back() + 1; }));
  }
  EXPECT_EQ(std::get<0>(daemon.ask("n(?x)", {.unixMillis = times[1]})).commit, 1U);
  EXPECT_EQ(std::get<0>(daemon.ask("n(?x)", {.unixMillis = times[1] - 1})).commit, 0U);
  EXPECT_THAT(daemon.failureOf("n(?x)", {.unixMillis = times[0] - 1}), HasSubstr("no commit of that time is kept"));
  daemon.options.keep = {.age = std::chrono::milliseconds(1)};
  daemon.restart();
  EXPECT_THAT(daemon.failureOf("n(?x)", {1}), HasSubstr("begins with commit 2"));
  EXPECT_EQ(daemon.failureOf("n(?x)", {2}), "");
}

TEST(HistoryTest, TheIndexFollowsWithoutBeingAsked) {
  Witnessed daemon;
  daemon.commit(rules("@relation n(x) ."));
  EXPECT_EQ(daemon.failureOf("n(?x)", {0}), "");
  daemon.commit(push("n(1)."));
  txn::sqlite::Connection index("data/history-index.db", false);
  EXPECT_TRUE(eventually([&] { return index.ask("SELECT max(number) FROM commits") == "1"; }));
}

TEST(HistoryTest, ALostOrDamagedIndexIsBuiltAgain) {
  Witnessed daemon;
  daemon.goals = {"n(?x)"};
  for (const Batch& batch : {rules("@relation n(x) ."), push("n(1)."), withdraw("n(1).")}) daemon.commit(batch);
  daemon.checkAll();
  daemon.stop();
  std::ofstream("data/history-index.db") << std::string(5000, 'x');
  daemon.restart();
  daemon.checkAll();
}

class HistoryScenario {
 public:
  HistoryScenario(unsigned seed, bool triples) : dice_(seed), triples_(triples) {}

  void run() {
    while (rules_.size() < (triples_ ? 3U : 6U)) rules_.push_back(randomRule());
    while (daemon_.goals.size() < 3) daemon_.goals.push_back(model::text(randomPlainGoal(dice_, triples_)));
    ASSERT_TRUE(accepted(daemon_.commit(program())));
    for (int turn = 0; turn < 25; ++turn) {
      if (dice_.chance(6)) restart();
      change();
    }
    SCOPED_TRACE(log_);
    const auto anyCommit = [this] { return static_cast<std::uint64_t>(dice_.below(daemon_.last() + 1)); };
    for (const std::string& goal : daemon_.goals) {
      for (int turn = 0; turn < 4; ++turn) daemon_.checkQuery(goal, anyCommit());
      daemon_.checkQuery(goal, anyCommit(), anyCommit());
      daemon_.checkWatch(goal, anyCommit(), dice_.chance(80));
    }
  }

 private:
  model::Rule randomRule() {
    model::Rule rule = triples_ ? randomTripleRule(dice_) : randomRelationRule(dice_);
    rule.backward = dice_.chance(40);
    return rule;
  }

  Batch program() {
    std::string text = kPlainDeclarations;
    for (const model::Rule& rule : rules_) text += model::text(rule);
    log_ += text;
    return rules(text);
  }

  void restart() {
    const int policy = dice_.below(4);
    daemon_.options.engine.memo = policy == 3 ? std::nullopt : std::optional(static_cast<MemoPolicy>(policy));
    log_ += "restart with policy " + std::to_string(policy) + "\n";
    daemon_.restart();
  }

  void change() {
    Batch batch;
    if (dice_.chance(8)) {
      rules_[dice_.below(rules_.size())] = randomRule();
      batch = program();
    }
    for (int changes = 1 + dice_.below(4); changes > 0; --changes) {
      const bool adds = pushed_.empty() || dice_.chance(60);
      const std::string line = adds ? model::factLine(randomPlainFact(dice_, triples_)) : dice_.pick(pushed_);
      adds ? batch.push(FactLine{line}) : batch.withdraw(FactLine{line});
      adds ? static_cast<void>(pushed_.insert(line)) : static_cast<void>(pushed_.erase(line));
      log_ += (adds ? "+ " : "- ") + line + "\n";
    }
    if (dice_.chance(8)) batch.push(FactLine{"zero(0)."});
    log_ += "commit " + std::to_string(daemon_.commit(batch).number) + "\n";
  }

  Dice dice_;
  bool triples_;
  Witnessed daemon_;
  std::vector<model::Rule> rules_;
  Lines pushed_;
  std::string log_ = "\n";
};

TEST(HistoryProperty, ThePastOfRelationsIsWhatWasSeenThen) {
  forEachSeed(12, [](unsigned seed) { HistoryScenario(seed, false).run(); });
}

TEST(HistoryProperty, ThePastOfTriplesIsWhatWasSeenThen) {
  forEachSeed(5, [](unsigned seed) { HistoryScenario(seed, true).run(); });
}

}  // namespace
}  // namespace retex::test
