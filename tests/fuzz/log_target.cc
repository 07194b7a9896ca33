#include "tests/fuzz/log_target.h"

#include <utility>

#include "tests/fuzz/bundle.h"
#include "txn/history/fact_changes.h"
#include "txn/log/recorder.h"
#include "txn/log/restorer.h"
#include "txn/log/unfinished_call.h"

namespace retex::fuzz {
namespace {

/// Stored rules came to rest once. Mutated ones may not.
constexpr std::uint64_t kMostSteps = 20'000;

void readLoneRow(const Section& row) {
  rete::Terms terms;
  if (row.name == "calls") txn::UnfinishedCall::decode(row.bytes);
  if (row.name == "past-rules") txn::PastRules::decode(row.bytes);
  if (row.name == "past-facts") txn::readFactChanges(terms, row.bytes, [](const txn::FactChange&) {});
}

}  // namespace

void readLog(std::string_view input) {
  const std::vector<Section> rows = sectionsOf(input);
  for (const Section& row : rows) readLoneRow(row);

  txn::Committer engine(Options{.threads = 1});
  txn::Receipts receipts(1);
  txn::Restorer restorer(engine, receipts);
  engine.restore([&] {
    engine.world().budget.exchangeLimits({kMostSteps});
    if (rows.front().name == "rules") restorer.readRules(rows.front().bytes);
    for (const Section& row : rows) {
      if (row.name == "records") restorer.readRecord(row.bytes);
    }
    return restorer.finish();
  });
  txn::Recorder(engine, restorer.census()).recordAll(receipts);
}

}  // namespace retex::fuzz
