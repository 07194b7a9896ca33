#include <fmt/format.h>
#include <fmt/ranges.h>

#include <list>

#include "tests/txn/restartable.h"
#include "tests/txn/temporal_model.h"

namespace retex::test::timed {
namespace {

/// `d` is derived, and `e` on demand and recursively. `flicker` changes `s` and `a`, and mostly takes that back.
constexpr std::string_view kCommonRules = R"(
@relation s(x) .  @relation a(x, y) .  @relation b(x, y) .  @relation d(x, y) .  @relation e(x, y) .
@relation poke(x) .  @relation gate(x) .  @relation trigger(rule, x) .  @relation stock(rule, x) .
@relation divisor(n) .  @relation share(n) .  @relation out(rule, x1, x2, x3, x4, x5, x6) .
@external act(rule, x1, x2, x3, x4, x5, x6) .
[a(?x, ?y), noValue(b(?y, ?x)) -> d(?x, ?y)]
[e(?x, ?y) <- b(?x, ?y)]
[e(?x, ?z) <- e(?x, ?y), d(?y, ?z)]
[flicker: poke(?x) & del:s(?x) & del:a(?x, 0) & ins:a(?x, 1) & ins:b(?x, 2) & gate(?x) -> ]
[divisor(?n), quotient(1, ?n, ?q) -> share(?q)]
)";
constexpr std::size_t kColumns = 7;
constexpr int kRules = 4;

Row rowOf(const RowView& view) {
  Row row;
  for (const Value& value : view.toFact().arguments) row.push_back(std::stoi(value.toString()));
  return row;
}

std::string atomOf(std::string_view name, const auto& arguments) {
  return fmt::format("{}({})", name, fmt::join(arguments, ", "));
}

/// Makes bodies with one or two temporal conditions.
class BodyMaker {
 public:
  explicit BodyMaker(Dice& dice) : dice_(dice) {}

  Body any() {
    Body body;
    if (dice_.chance(90)) {
      known_ = {"?x"};
      body.push_back(dice_.chance(70) ? Condition{"s", {"?x"}} : Condition{relation(), {"?x", "_"}});
      if (dice_.chance(20)) body.push_back({relation(), {"?x", digit()}, true});
    }
    body.push_back(temporal(true));
    if (dice_.chance(20)) body.push_back({relation(), {input(), digit()}, dice_.chance(50)});
    if (dice_.chance(30)) body.push_back(temporal(true));
    return body;
  }

  /// For a transaction that deletes its own `trigger` and `stock`.
  Body consuming(const std::string& rule) {
    known_ = {"?x"};
    Body body{{"trigger", {rule, "?x"}}, temporal(false)};
    if (dice_.chance(60)) body[1].operands[0] = {{"stock", {rule, "?x"}}};
    if (dice_.chance(30)) body.push_back(temporal(false));
    return body;
  }

 private:
  std::string digit() { return std::to_string(dice_.below(3)); }
  std::string relation() { return dice_.pick(std::array{"a", "a", "b", "b", "d", "e"}); }
  std::string input() { return known_.empty() ? digit() : dice_.pick(known_); }

  Body operand(const std::vector<std::string>& outputs) {
    Body body;
    for (const std::string& output : outputs) body.push_back({relation(), {input(), output}});
    if (!body.empty() && dice_.chance(70)) return body;
    const int form = dice_.below(4);
    const std::string local = fmt::format("?_l{}", ++variables_);
    body.push_back({relation(), {input(), form == 0 ? local : (form == 1 ? "_" : digit())}, form == 2});
    if (form == 0) body.push_back({"lessThan", {local, "2"}});
    return body;
  }

  Condition temporal(bool mayBind) {
    Condition condition{dice_.pick(std::array{"next", "eventually", "always", "until", "precedes", "asLongAs"})};
    const std::string& name = condition.name;
    std::vector<std::string> outputs;
    if (mayBind && dice_.chance(40)) outputs.push_back(fmt::format("?v{}", ++variables_));
    condition.operands.push_back(operand(outputs));
    if (name == "until" || name == "precedes" || name == "asLongAs") {
      if (mayBind && name != "precedes" && dice_.chance(40)) outputs.push_back(fmt::format("?w{}", ++variables_));
      condition.operands.push_back(operand(outputs));
    }
    known_.insert(known_.end(), outputs.begin(), outputs.end());
    return condition;
  }

  Dice& dice_;
  std::vector<std::string> known_;
  int variables_ = 0;
};

/// Commits of all outcomes, dry runs, questions, watches, reloads and restarts in any order.
class TimeScenario {
 public:
  explicit TimeScenario(unsigned seed) : dice_(seed) {
    for (const char* name : {"d", "out"}) memos_ += dice_.chance(40) ? fmt::format("@memo {} lazy .\n", name) : "";
    while (rules_.size() < kRules) rules_.push_back(randomRule(rules_.size()));
  }

  void run() {
    commit(programBatch(rules_));
    for (int turn = 0; turn < 50 && !testing::Test::HasFailure(); ++turn) {
      const int roll = dice_.below(100);
      if (roll < 55) {
        commit(changes(pushed_));
      } else if (roll < 67) {
        commitInVain();
      } else if (roll < 72) {
        const std::size_t at = dice_.below(kRules);
        if (dice_.chance(70)) rules_[at] = randomRule(at);
        commit(programBatch(rules_, changes(pushed_)));
      } else if (roll < 79) {
        restart();
      } else if (roll < 87) {
        openOrCloseWatch();
      } else if (roll < 91) {
        query();
      } else if (roll < 97) {
        askWhy();
      } else {
        engine_->collectGarbage();
      }
      check();
    }
  }

 private:
  struct TimedRule {
    Body body;
    std::string text;
    bool acts = false;
    std::size_t since = 0;
  };
  struct TimedWatch {
    Body body;
    std::size_t since = 0;
    std::set<Row> answers;
    SubscriptionId id = 0;
  };

  TimedRule randomRule(std::size_t index) {
    const std::string number = std::to_string(index);
    const int form = dice_.below(6);
    TimedRule rule{
        form == 0 ? BodyMaker(dice_).consuming(number) : BodyMaker(dice_).any(), {}, form < 3, history_.size()};
    std::vector<std::string> columns = variablesOf(rule.body);
    columns.insert(columns.begin(), number);
    columns.resize(kColumns, "0");
    const std::string head = atomOf("out", columns);
    std::string body = textOf(rule.body, rule.acts ? " & " : ", ");
    if (form == 0) {
      body.insert(dice_.chance(50) ? body.find(" & ") : body.size(), fmt::format(" & del:trigger({}, ?x)", number));
      body += fmt::format(" & del:stock({}, ?x)", number);
    }
    if (rule.acts) body += " & " + atomOf("act", columns);
    rule.text = fmt::format("[r{}: {}]\n", ++rulesMade_, form == 5 ? head + " <- " + body : body + " -> " + head);
    return rule;
  }

  Batch programBatch(const std::vector<TimedRule>& all, Batch batch = {}) {
    std::string text = std::string(kCommonRules) + memos_;
    for (const TimedRule& rule : all) text += rule.text;
    log_ += "load\n" + text.substr(kCommonRules.size());
    return batch.load(SentFile{"p.rules", std::make_shared<Files>(Files{{"p.rules", text}})});
  }

  Batch changes(State& pushed) {
    Batch batch;
    Lines changed;
    for (int left = dice_.below(history_.size() == 1 ? 30 : 5); left > 0; --left) {
      const std::string name =
          dice_.pick(std::array{"s", "a", "a", "a", "b", "b", "poke", "gate", "trigger", "stock", "stock"});
      Row row{dice_.below(3)};
      if (name == "a" || name == "b") row.push_back(dice_.below(3));
      if (name == "trigger" || name == "stock") row = {dice_.below(kRules), dice_.below(2)};
      const FactLine line{atomOf(name, row) + "."};
      if (!changed.insert(atomOf(name, row)).second) continue;
      const bool adds = pushed[name].erase(row) == 0;
      if (adds) pushed[name].insert(row);
      adds ? batch.push(line) : batch.withdraw(line);
      log_ += fmt::format("{} {}.\n", adds ? '+' : '-', atomOf(name, row));
    }
    return batch;
  }

  std::set<Row> rowsOf(const std::string& relation) {
    std::set<Row> rows;
    engine_->inspector().forEachFact({.only = {relation}}, [&](const RowView& row) { rows.insert(rowOf(row)); });
    return rows;
  }

  /// A rule's own deletions are excused, so for it `trigger` and `stock` are as they were pushed.
  void commit(const Batch& batch) {
    log_ += "commit\n";
    ASSERT_TRUE(accepted(engine_->commit(batch))) << log_;
    State& state = history_.emplace_back(pushed_);
    for (const char* name : {"s", "a", "b", "d", "e"}) state[name] = rowsOf(name);
    engine_->inspector().flushMemos();
  }

  void commitInVain() {
    State pushed = pushed_;
    Batch batch = changes(pushed);
    if (dice_.chance(20)) batch = programBatch({randomRule(0)}, batch);
    const bool dry = dice_.chance(40);
    log_ += dry ? "dry run\n" : "refused\n";
    EXPECT_EQ((dry ? engine_->rehearse(batch, {}) : engine_->commit(batch.push(FactLine{"divisor(0)."}))).accepted(),
              dry)
        << log_;
  }

  void restart() {
    log_ += "restart\n";
    if (dice_.chance(40)) engine_.snapshot();
    EXPECT_TRUE(engine_.restart()) << log_;
    watches_.clear();
  }

  void openOrCloseWatch() {
    if (!watches_.empty() && dice_.chance(25)) {
      log_ += "unwatch\n";
      engine_->unsubscribe(watches_.front().id);
      return watches_.pop_front();
    }
    // The same goal again has clocks of its own.
    const Body body = !watches_.empty() && dice_.chance(40) ? watches_.back().body : BodyMaker(dice_).any();
    TimedWatch& watch = watches_.emplace_back(TimedWatch{body, history_.size() - 1});
    log_ += "watch " + textOf(body) + "\n";
    watch.id = engine_->watch(textOf(body), [&watch](const Commit&, const Delta& delta) {
      delta.forEach([&](bool added, const RowView& row) {
        EXPECT_TRUE(added ? watch.answers.insert(rowOf(row)).second : watch.answers.erase(rowOf(row)) == 1);
      });
    });
  }

  void query() {
    const Body body = watches_.empty() ? BodyMaker(dice_).any() : watches_.back().body;
    log_ += "query " + textOf(body) + "\n";
    std::set<Row> answers;
    engine_->inspector().query(textOf(body), [&](const RowView& row) { answers.insert(rowOf(row)); });
    EXPECT_EQ(answers, answersOf(body, history_, history_.size() - 1)) << log_;
  }

  void askWhy() {
    const std::set<Row> all = rowsOf("out");
    Row row{dice_.below(kRules), dice_.below(3)};
    row.resize(kColumns);
    if (!all.empty() && dice_.chance(50)) row = dice_.pick(all);
    log_ += "why " + atomOf("out", row) + "\n";
    const Explanation explanation = engine_->inspector().why(FactLine{atomOf("out", row) + "."});
    EXPECT_EQ(explanation.holds, all.contains(row)) << log_;
    for (const Explanation::Node& node : explanation.nodes) {
      EXPECT_THAT(node.text, testing::Not(testing::HasSubstr("clock"))) << log_;
    }
  }

  void check() {
    std::set<Row> heads;
    std::multiset<std::string> calls;
    for (std::size_t at = 0; at < rules_.size(); ++at) {
      for (Row row : answersOf(rules_[at].body, history_, rules_[at].since)) {
        row.insert(row.begin(), static_cast<int>(at));
        row.resize(kColumns);
        heads.insert(row);
        if (rules_[at].acts) calls.insert(atomOf("act", row) + ".");
      }
    }
    EXPECT_EQ(rowsOf("out"), heads) << log_;
    EXPECT_EQ(books_->calls(), calls) << log_;
    for (const TimedWatch& watch : watches_) {
      EXPECT_EQ(watch.answers, answersOf(watch.body, history_, watch.since)) << textOf(watch.body) << "\n" << log_;
    }
  }

  Dice dice_;
  std::shared_ptr<Books> books_ = std::make_shared<Books>();
  std::list<TimedWatch> watches_;
  Restartable engine_{
      [this](txn::Committer& engine) { engine.scheduler().instances().outside.transitions().setDefault(books_); }};
  std::string memos_;
  std::vector<TimedRule> rules_;
  int rulesMade_ = 0;
  State pushed_;
  History history_;
  std::string log_;
};

TEST(TemporalProperty, ConditionsEqualTheirDefinitionsOnTheWholeHistory) {
  forEachSeed(8, [](unsigned seed) { TimeScenario(seed).run(); });
}

}  // namespace
}  // namespace retex::test::timed
