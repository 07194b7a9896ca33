#include <sys/resource.h>

#include <csignal>
#include <fstream>

#include "tests/parser/scratch_folder.h"
#include "tests/txn/service_harness.h"
#include "txn/log/sqlite.h"

namespace retex::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using Ledger = TestWorker::Ledger;

constexpr std::string_view kAgency = R"(
@relation order(id: int) . @relation paid(id: int) . @relation shipped(id: int) .
@relation trip(id: int) . @relation held(id: int) . @relation booked(id: int) . @relation insured(id: int) .
@external charge(id: int) . @external ship(id: int) . @external book(id: int) async .
[pay: order(?id) & charge(?id) -> paid(?id)]
[send: paid(?id) & ship(?id) -> shipped(?id)]
[travel: trip(?id) & charge(?id) & ins:held(?id) & book(?id) -> booked(?id)]
[insure: held(?id) & settle() -> insured(?id)]
)";

class ServiceTest : public testing::Test {
 protected:
  void start(std::string_view program = {}) {
    worker.reset();
    service.reset();
    options.dataFolder = "data";
    service.emplace(options);
    if (!program.empty()) {
      ASSERT_TRUE(accepted(commit(*service, rules(std::string(program)))));
    }
  }
  void connect() { worker.emplace(*service, ledger, std::vector<std::string>{"charge", "ship", "book"}); }
  testing::AssertionResult comesTo(const std::string& goal, const Lines& expected) {
    if (eventually([&] { return answers(*service, goal) == expected; })) return testing::AssertionSuccess();
    return testing::AssertionFailure() << testing::PrintToString(answers(*service, goal));
  }
  bool undosEnd() {
    return eventually([this] { return service->status().undoCount == 0; });
  }
  std::string errorOfStart() {
    try {
      start();
    } catch (const Error& error) {
      return error.what();
    }
    return {};
  }
  std::unique_ptr<txn::Watch> watch(const std::string& goal, std::optional<std::uint64_t> resumeAfter = {}) {
    const auto encode = [](const RowView& row) { return row.toFact().toString(); };
    return std::get<0>(await<std::unique_ptr<txn::Watch>>([&](auto done) {
      service->watch({goal, encode, 0, resumeAfter, [] {}}, done);
    }));
  }

  parser::ScratchFolder folder;
  txn::ServiceOptions options{.firstBackOff = std::chrono::milliseconds(1)};
  Ledger ledger;
  std::optional<txn::Service> service;
  std::optional<TestWorker> worker;
};

TEST_F(ServiceTest, AnItemOutlivesItsFileAndARestart) {
  start();
  const SentFile file{"p.dyna", std::make_shared<Files>(Files{{"p.dyna", "total += price(_)."}})};
  ASSERT_TRUE(accepted(commit(*service, Batch().load(file).push(FactLine{"price(1) = 2."}))));
  start();
  EXPECT_THAT(answers(*service, "total"), ElementsAre("total(2)."));
  ASSERT_TRUE(accepted(commit(*service, Batch().unload("p.dyna"))));
  start();
  ASSERT_TRUE(accepted(commit(*service, push("price(1) = 3."))));
  EXPECT_THAT(answers(*service, "price(X)"), ElementsAre("price(1, 3)."));
}

TEST_F(ServiceTest, InstancesWaitForAWorkerAndStatusSaysWhy) {
  start(kAgency);
  commit(*service, push("order(1)."));
  ASSERT_TRUE(eventually([&] { return !service->status().obstacles.empty(); }));
  EXPECT_EQ(service->status().obstacles.at(0).reason, "no worker serves 'charge'");
  connect();
  EXPECT_TRUE(comesTo("shipped(?id)", {"shipped(1)."}));
}

TEST_F(ServiceTest, AFailingUndoHoldsUpWhatItBuiltOnAndEqualCallsOnly) {
  start(kAgency);
  connect();
  commit(*service, push("order(1).").push(FactLine{"order(2)."}));
  ledger.with([](Ledger& books) { books.failingUndos = {"ship(1)."}; });
  ASSERT_TRUE(accepted(commit(*service, withdraw("order(1).").withdraw(FactLine{"order(2)."}))));
  EXPECT_THAT(ledger.calls(), ElementsAre("charge(1).", "ship(1)."));
  commit(*service, push("order(1).").push(FactLine{"order(3)."}));
  EXPECT_THAT(answers(*service, "shipped(?id)"), ElementsAre("shipped(3)."));

  start();
  ASSERT_EQ(service->status().undos.size(), 2);
  EXPECT_EQ(service->status().undos[0].reason, "it follows the undo of a newer call");
  ledger.with([](Ledger& books) { books.failingUndos = {}, books.history = {}; });
  connect();
  EXPECT_TRUE(comesTo("shipped(?id)", {"shipped(1).", "shipped(3)."}));
  EXPECT_THAT(ledger.events(), ElementsAre("undo ship(1).", "undo charge(1).", "apply charge(1).", "apply ship(1)."));
}

TEST_F(ServiceTest, ACallThatACrashLeftOpenHoldsUpWhatItBuiltOn) {
  start(R"(@relation order(id) . @relation paid(id) . @relation packed(id) . @relation shipped(id) .
           @external charge(id) . @external ship(id) .
           [pay: order(?id) & charge(?id) -> paid(?id)] [send: packed(?id) & paid(?id) & ship(?id) -> shipped(?id)])");
  ledger.unanswered = {"ship(1)."};
  connect();
  commit(*service, push("order(1)."));
  service->commit({push("packed(1).")}, [](const auto&) {});
  ASSERT_TRUE(eventually([&] { return ledger.calls().size() == 2; }));
  std::filesystem::copy("data", "crashed");
  worker.reset();
  service.reset();
  std::filesystem::remove_all("data");
  std::filesystem::rename("crashed", "data");
  start();
  commit(*service, withdraw("order(1)."));
  EXPECT_EQ(service->status().undos.at(0).reason, "it follows the undo of a newer call");
  connect();
  EXPECT_TRUE(undosEnd());
  EXPECT_THAT(ledger.events(), ElementsAre("apply charge(1).", "apply ship(1).", "undo ship(1).", "undo charge(1)."));
}

TEST_F(ServiceTest, ARepairEndsAlthoughNoCallCanBeMade) {
  start(kAgency);
  connect();
  commit(*service, push("order(1)."));
  worker.reset();
  EXPECT_TRUE(
      accepted(commit(*service, withdraw("order(1).").push(FactLine{"order(2)."}).push(FactLine{"order(3)."}))));
  connect();
  EXPECT_TRUE(comesTo("shipped(?id)", {"shipped(2).", "shipped(3)."}));
}

TEST_F(ServiceTest, ACallThatTimesOutIsUndoneAndMadeAgain) {
  options.callTimeout = std::chrono::milliseconds(200);
  start(kAgency);
  ledger.unanswered = {"charge(1)."};
  connect();
  EXPECT_THAT(commit(*service, push("order(1).")).warnings.at(0).message, HasSubstr("timed out"));
  ledger.with([](Ledger& books) { books.unanswered = {}; });
  EXPECT_TRUE(comesTo("shipped(?id)", {"shipped(1)."}));
  EXPECT_TRUE(undosEnd());
  EXPECT_THAT(ledger.calls(), ElementsAre("charge(1).", "ship(1)."));
  EXPECT_EQ(ledger.events().at(1), "undo charge(1).");
}

TEST_F(ServiceTest, APausedInstanceSurvivesARestartAndWhatBuildsOnItSettlesAfterIt) {
  start(kAgency);
  ledger.unanswered = {"book(1)."};
  connect();
  commit(*service, push("trip(1)."));
  EXPECT_THAT(answers(*service, "held(?id), insured(?id), noValue(booked(?id))"), testing::SizeIs(1));
  start();
  EXPECT_EQ(service->status().stats.pausedInstances, 1);
  connect();
  ledger.with([](Ledger& books) { books.unanswered = {}; });
  worker.reset();
  connect();
  EXPECT_TRUE(comesTo("booked(?id)", {"booked(1)."}));
  commit(*service, withdraw("trip(1)."));
  EXPECT_THAT(answers(*service, "booked(?id)"), ElementsAre("booked(1)."));
  EXPECT_THAT(ledger.events(), ElementsAre("apply charge(1).", "apply book(1)."));
}

TEST_F(ServiceTest, ACallThatIsRolledBackWhilePendingIsUndoneAfterItsAnswer) {
  start(kAgency);
  ledger.unanswered = {"book(1)."};
  connect();
  commit(*service, push("trip(1)."));
  commit(*service, withdraw("trip(1)."));
  EXPECT_THAT(answers(*service, "insured(?id)"), IsEmpty());
  EXPECT_EQ(service->status().undos.at(1).reason, "it waits for the answer to its call");
  worker->answer("book(1).");
  EXPECT_TRUE(undosEnd());
  EXPECT_THAT(ledger.events(), ElementsAre("apply charge(1).", "apply book(1).", "undo book(1).", "undo charge(1)."));
}

TEST_F(ServiceTest, AnAnswerWhoseCommitIsRefusedHoldsUpNoOther) {
  start(R"(@relation job(n: int) . @relation done(n: int, share) . @external book(n: int) async .
           [work: job(?n) & book(?n) & quotient(6, ?n, ?share) -> done(?n, ?share)])");
  commit(*service, push("job(0).").push(FactLine{"job(2)."}));
  connect();
  EXPECT_TRUE(comesTo("done(?n, ?share)", {"done(2, 3)."}));
  EXPECT_TRUE(eventually([&] { return !service->status().obstacles.empty(); }));
  ASSERT_TRUE(accepted(commit(*service, withdraw("job(0)."))));
  EXPECT_TRUE(undosEnd());
  EXPECT_THAT(ledger.calls(), ElementsAre("book(2)."));
}

TEST_F(ServiceTest, ARestartKeepsEveryKindOfTermAndTheTimesThatRulesRead) {
  options.snapshotAfterBytes = 0;
  start("@relation v(x) . @relation seen(x, at) . [v(?x), now(?t) -> seen(?x, ?t)]");
  Batch batch;
  for (const Value& value :
       {Value(-5), Value(std::numeric_limits<std::int64_t>::min()), Value(2.0), Value(true), Value("é\n"),
        Value::langString("chat", "fr"), Value::iri("urn:a"), Value::blank("b"),
        Value::compound("f", {1, Value::compound("g", {})}),
        Value::literal("042", "http://www.w3.org/2001/XMLSchema#long"), Value::literal("x", "urn:type")}) {
    batch.push(Fact{"v", {value}}).push(Fact::triple(Value::iri("urn:s"), Value::iri("urn:p"), value));
  }
  ASSERT_TRUE(accepted(commit(*service, batch)));
  for (int round = 0; round < 2; ++round) {
    const Lines seen = answers(*service, "seen(?x, ?at), (?s ?p ?x)");
    EXPECT_EQ(seen.size(), 11);
    start();
    EXPECT_EQ(answers(*service, "seen(?x, ?at), (?s ?p ?x)"), seen);
    while (service->status().snapshots == 0) commit(*service, {});
  }
}

TEST_F(ServiceTest, AFolderThatIsInUseNewerOrDamagedIsRefused) {
  start(kAgency);
  EXPECT_THAT([&] { txn::Service second(options); }, testing::ThrowsMessage<Error>(HasSubstr("in use")));
  commit(*service, push("order(1)."));
  service.reset();
  const auto change = [&](const std::string& sql) { txn::sqlite::Connection("data/retex.db", false).execute(sql); };
  change("PRAGMA user_version = 3");
  EXPECT_THAT(errorOfStart(), HasSubstr("newer format version 3"));
  change("PRAGMA user_version = 2; UPDATE records SET checksum = checksum + 1 WHERE id = 2");
  EXPECT_THAT(errorOfStart(), HasSubstr("damaged: row 2 of 'records' has the wrong checksum"));
  change("UPDATE records SET checksum = checksum - 1 WHERE id = 2");
  start();
  EXPECT_THAT(answers(*service, "order(?id)"), ElementsAre("order(1)."));
  service.reset();
  std::filesystem::resize_file("data/retex.db", 0);
  EXPECT_THAT(errorOfStart(), HasSubstr("damaged: the file is empty"));
}

TEST_F(ServiceTest, AFolderThatHasLostItsWriteAheadLogIsRefused) {
  start(kAgency);
  start();
  commit(*service, push("order(1)."));
  std::filesystem::copy("data", "crashed");
  service.reset();
  std::filesystem::remove_all("data");
  std::filesystem::rename("crashed", "data");
  std::filesystem::rename("data/retex.db-wal", "wal");
  EXPECT_THAT(errorOfStart(), HasSubstr("it has 1 commits, but retex.commits says that there were 2"));
  std::filesystem::rename("wal", "data/retex.db-wal");
  start();
  EXPECT_THAT(answers(*service, "order(?id)"), ElementsAre("order(1)."));
}

TEST_F(ServiceTest, AFailedWriteLosesNothingAndItsCallsAreUndone) {
  start(std::string(kAgency) + "@relation note(text) .");
  connect();
  commit(*service, push("order(1)."));
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  const rlimit small{200'000, before.rlim_max};
  setrlimit(RLIMIT_FSIZE, &small);
  const Batch large = withdraw("order(1).").push(FactLine{"order(2)."}).push(Fact{"note", {std::string(300'000, 'x')}});
  const auto failed = request(*service, {large});
  const auto next = request(*service, {push("order(3).")});
  setrlimit(RLIMIT_FSIZE, &before);
  EXPECT_EQ(std::get<txn::Failure>(failed).kind, txn::Failure::Kind::Storage);
  EXPECT_EQ(std::get<txn::Failure>(next).kind, txn::Failure::Kind::Storage);

  ASSERT_TRUE(eventually([&] { return service->status().storageFault.empty(); }));
  connect();
  EXPECT_TRUE(undosEnd());
  EXPECT_TRUE(comesTo("shipped(?id)", {"shipped(1)."}));
  EXPECT_THAT(ledger.calls(), ElementsAre("charge(1).", "ship(1)."));
}

TEST_F(ServiceTest, ASlowWatchIsCutOffAndResumesWithTheDifference) {
  options.watchBufferBytes = 500;
  options.keep = {.commits = 0};
  start("@relation v(x) .");
  commit(*service, push("v(0)."));
  auto slow = watch("v(?x)");
  EXPECT_THAT(std::get<txn::Update>(slow->next()).added, ElementsAre("v(0)."));
  for (int x = 0; x < 20; ++x) commit(*service, Batch().withdraw(Fact{"v", {x}}).push(Fact{"v", {x + 1}}));
  const auto cut = std::get<txn::CutOff>(slow->next());
  EXPECT_EQ(cut.resumeAfter, 1);
  const auto resumed = std::get<txn::Update>(watch("v(?x)", cut.resumeAfter)->next());
  EXPECT_EQ(std::tie(resumed.commit, resumed.reset), std::tuple(21, false));
  EXPECT_THAT(resumed.removed, ElementsAre("v(0)."));
  EXPECT_THAT(resumed.added, ElementsAre("v(20)."));
  EXPECT_TRUE(std::get<txn::Update>(watch("v(?x)", 5)->next()).reset);
}

TEST_F(ServiceTest, AGoalThatFailsEndsItsWatchAndRefusesNoCommit) {
  start("@relation v(x) . @relation w(x) .");
  const auto dividing = watch("v(?x), quotient(1, ?x, ?y)");
  const auto orphaned = watch("w(?x)");
  EXPECT_TRUE(accepted(commit(*service, push("v(0)."))));
  EXPECT_TRUE(accepted(commit(*service, rules("@relation v(x) ."))));
  dividing->next();
  EXPECT_THAT(std::get<txn::CutOff>(dividing->next()).reason, HasSubstr("by zero"));
  orphaned->next();
  EXPECT_THAT(std::get<txn::CutOff>(orphaned->next()).reason, HasSubstr("unknown"));
}

TEST_F(ServiceTest, EightThreadsGetTheResultOfASerialOrder) {
  constexpr std::string_view kBank = R"(
    @relation deposit(id: int, amount: int) . @relation balance(total: int) . @relation after(id: int, total: int) .
    @external charge(id: int) .
    [add: deposit(?id, ?amount) & balance(?old) & del:balance(?old) & sum(?old, ?amount, ?new) & ins:balance(?new)
        & charge(?id) -> after(?id, ?new)])";
  options.snapshotAfterBytes = 2000;
  start(kBank);
  connect();
  commit(*service, push("balance(0)."));
  const auto watcher = watch("balance(?total)");
  std::mutex mutex;
  std::map<std::uint64_t, Batch> byNumber;
  const auto client = [&](int first) {
    for (int step = 0; step < 30; ++step) {
      const int id = first + (step % 3 == 2 ? step - 2 : step);
      const Fact deposit{"deposit", {id, id % 7 + 1}};
      const Batch batch = step % 3 == 2 ? Batch().withdraw(deposit) : Batch().push(deposit);
      const std::uint64_t number = commit(*service, batch).number;
      watcher->next();
      static_cast<void>(service->status());
      if (step == 15) service->backup([](std::string_view) { return true; });
      const std::lock_guard lock(mutex);
      byNumber[number] = batch;
    }
  };
  {
    std::vector<std::jthread> clients;
    for (int first = 0; first < 800; first += 100) clients.emplace_back(client, first);
  }
  Engine serial;
  const auto books = std::make_shared<Books>();
  serial.setDefaultTransition(books);
  serial.commit(rules(std::string(kBank)).push(FactLine{"balance(0)."}));
  for (const auto& [number, batch] : byNumber) serial.commit(batch);
  EXPECT_EQ(byNumber.size(), 240);
  start();
  EXPECT_EQ(answers(*service, "after(?id, ?total)"), factsOf(serial, {.only = {"after"}}));
  EXPECT_EQ(ledger.calls(), books->calls());
}

}  // namespace
}  // namespace retex::test
