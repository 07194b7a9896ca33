#include "rete/eval/crew.h"

#include <algorithm>
#include <bit>
#include <numeric>

namespace retex::rete {
namespace {

/// Keeps the order within each table.
void groupByTable(std::span<const FactRef> facts, std::vector<FactRef>& grouped) {
  grouped.assign(facts.begin(), facts.end());
  if (std::ranges::is_sorted(facts, {}, &FactRef::table)) return;
  constexpr std::size_t kBins = 64;
  std::array<std::uint32_t, kBins + 1> starts{};
  TableId highest = 0;
  for (const FactRef fact : facts) {
    ++starts[fact.table % kBins + 1];
    highest = std::max(highest, fact.table);
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (const FactRef fact : facts) grouped[starts[fact.table % kBins]++] = fact;
  if (highest >= kBins) std::ranges::stable_sort(grouped, {}, &FactRef::table);
}

bool tryToMarkFalling(Table& table, RowId row) {
  if (!table.isTrailed(row) || !table.shouldFall(row)) return false;
  RowState& state = table.edit(row);
  state.queued = 0;
  state.moving = 1;
  return true;
}

}  // namespace

template <class Work>
void Crew::forEachPiece(const Work& work) {
  const std::size_t each = kSlices / yields_.size();
  threads_.share(yields_.size(), [&](int thread, std::size_t piece) {
    for (std::size_t slice = piece * each; slice < (piece + 1) * each; ++slice) work(thread, piece, slice);
  });
}

void Crew::mark(Slice& slice, std::span<const FactRef> facts, bool rising, Rank rank) const {
  // Nothing may fail between marking a fact and listing it.
  slice.runs.reserve(facts.size());
  slice.unmarked.reserve(facts.size());
  groupByTable(facts, slice.facts);
  FactRef* kept = slice.facts.data();
  const FactRef* const end = kept + facts.size();
  for (const FactRef* next = kept; next != end;) {
    Table& table = store_.table(next->table);
    const FactRef* const first = kept;
    for (const TableId id = next->table; next != end && next->table == id; ++next) {
      if (rising ? table.tryRise(next->row, rank) : tryToMarkFalling(table, next->row)) {
        *kept++ = *next;
      } else {
        slice.unmarked.push_back(*next);
      }
    }
    if (kept != first) slice.runs.push_back({&table, {first, kept}});
  }
}

void Crew::gatherRuns(bool rising) {
  for (Slice& slice : slices_) {
    for (const Run& run : slice.runs) {
      if (rising) run.table->countRisen(run.facts.size());
      runs_.push_back(run);
    }
  }
}

void Crew::assemble() {
  if (!yields_.empty()) return;
  constexpr std::size_t kPiecesPerThread = 4;
  const std::size_t threads = threads_.count();
  matchers_ = std::vector<Matcher>(threads, matcher_);
  slices_.resize(kSlices);
  yields_.resize(threads == 1 ? 1 : std::min(kSlices, std::bit_ceil(threads * kPiecesPerThread)));
}

void Crew::mark(std::vector<FactRef>& batch, bool rising, Rank rank) {
  assemble();
  factCount_ = batch.size();
  runs_.clear();
  runs_.reserve(batch.size());
  for (Slice& slice : slices_) {
    slice.runs.clear();
    slice.unmarked.clear();
  }
  try {
    forEachPiece([&](int, std::size_t, std::size_t slice) {
      mark(slices_[slice], sliceOf(std::span(batch), slice), rising, rank);
    });
  } catch (...) {
    gatherRuns(rising);
    throw;
  }
  gatherRuns(rising);
  batch.clear();
  for (const Slice& slice : slices_) batch.insert(batch.end(), slice.unmarked.begin(), slice.unmarked.end());
}

void Crew::fileRisen() {
  std::vector<Run> indexed;
  std::ranges::copy_if(runs_, std::back_inserter(indexed),
                       [](const Run& run) { return !run.table->indexes().empty(); });
  std::ranges::stable_sort(indexed, {}, [](const Run& run) { return run.table->id(); });
  std::vector<std::pair<Index*, std::span<const Run>>> jobs;
  for (auto first = indexed.begin(); first != indexed.end();) {
    const auto last = std::find_if(first, indexed.end(), [&](const Run& run) { return run.table != first->table; });
    for (const std::unique_ptr<Index>& index : first->table->indexes()) jobs.push_back({index.get(), {first, last}});
    first = last;
  }
  threads_.share(jobs.size(), [&](int, std::size_t job) {
    const auto& [index, runs] = jobs[job];
    for (const Run& run : runs) {
      for (const FactRef fact : run.facts) index->noteRisen(fact.row);
    }
    index->fileIfWanted();
  });
}

template <class MatchSlice>
void Crew::matchAside(std::size_t items, const MatchSlice& matchSlice) {
  for (Matcher& matcher : matchers_) matcher.useAside(matcher_);
  forEachPiece([&](int thread, std::size_t piece, std::size_t slice) {
    if (slice * yields_.size() % kSlices == 0) yields_[piece].clear();
    Matcher& matcher = matchers_[thread];
    matcher.beginSlice(yields_[piece], thresholds_.triesPerSlice);
    matchSlice(matcher, slice);
    slices_[slice].effort = matcher.effort();
  });
  const std::uint64_t stepsBefore = budget_.totalSteps();
  chargeBudget(items);
  findHeads(matcher_.change());
  writeShards(matcher_.change());
  std::vector<Postponed> postponed;  // Any of them may need the crew again.
  for (Yield& yield : yields_) {
    if (!yield.postponed.tokens.empty()) postponed.push_back(std::exchange(yield.postponed, {}));
  }
  for (const Postponed& tokens : postponed) matcher_.resume(tokens);

  // The supports of a batch should stay in the cache until they are written.
  constexpr std::uint64_t kStepsPerBatch = 1 << 17;
  constexpr std::size_t kLargestBatch = 1 << 15;
  const std::uint64_t fitting = items * kStepsPerBatch / (budget_.totalSteps() - stepsBefore + 1);
  batchSize_ = std::clamp<std::size_t>(fitting, kSlices, std::min(kLargestBatch, 4 * batchSize_));
}

void Crew::match(const Wiring& wiring) {
  if (matcher_.change() > 0) fileRisen();
  matchAside(factCount_, [&](Matcher& matcher, std::size_t slice) {
    for (const auto& [table, facts] : slices_[slice].runs) matcher.matchMoving(wiring, *table, facts);
  });
}

void Crew::spread(const Op& op, const Table& table, std::span<const RowId> rows) {
  assemble();
  while (!rows.empty()) {
    const std::span<const RowId> some = rows.first(std::min(batchSize_, rows.size()));
    rows = rows.subspan(some.size());
    matchAside(some.size(),
               [&](Matcher& matcher, std::size_t slice) { matcher.joinRows(op, table, sliceOf(some, slice)); });
  }
}

void Crew::chargeBudget(std::size_t items) {
  boost::container::small_vector<const Origin*, kSlices> rules;
  Matcher::Effort total;
  for (const Slice& slice : slices_) {
    if (slice.effort.steps != 0) rules.push_back(slice.effort.lastRule);
    total.steps += slice.effort.steps;
    total.tries += slice.effort.tries;
  }
  if (total.steps != 0) budget_.steps({rules.data(), rules.size()}, total.steps);
  budget_.tick(items + total.tries / 16);
}

void Crew::writeAlone(const Yield::Lane& lane, std::span<const Term> records, int change) {
  for (; !records.empty(); records = records.subspan(lane.table->rows().arity() + 1)) {
    supports_.write({lane.table, records.data() + 1, records[0].bits(), lane.priority, change});
  }
}

/// Also writes the supports of the tables that have too few to be sharded.
void Crew::findHeads(int change) {
  lanes_.clear();
  heads_.clear();
  for (const Yield& yield : yields_) {
    for (const std::unique_ptr<Yield::Lane>& lane : yield.lanes()) lanes_.push_back(lane.get());
  }
  std::ranges::stable_sort(lanes_, {},
                           [](const Yield::Lane* lane) { return std::pair(lane->table->id(), lane->priority); });
  const auto takeWhile = [](std::span<const Yield::Lane* const>& lanes, auto sameAsFirst) {
    const auto last = std::ranges::find_if(lanes, [&](const Yield::Lane* lane) {
      return std::invoke(sameAsFirst, lane) != std::invoke(sameAsFirst, lanes[0]);
    });
    const std::span<const Yield::Lane* const> taken(lanes.begin(), last);
    lanes = lanes.subspan(taken.size());
    return taken;
  };
  for (std::span<const Yield::Lane* const> left = lanes_; !left.empty();) {
    std::span<const Yield::Lane* const> ofTable = takeWhile(left, &Yield::Lane::table);
    Table& table = *ofTable[0]->table;
    std::array<std::size_t, kShards> counts{};
    for (const Yield::Lane* lane : ofTable) {
      for (std::size_t shard = 0; shard < kShards; ++shard) counts[shard] += lane->shards[shard].termCount();
    }
    for (std::size_t& count : counts) count /= table.rows().arity() + 1;
    if (std::reduce(counts.begin(), counts.end()) < thresholds_.shardedWrite) {
      for (std::size_t shard = 0; shard < kShards; ++shard) {
        for (const Yield::Lane* lane : ofTable) {
          lane->shards[shard].forEachSegment([&](Tuple records) { writeAlone(*lane, records, change); });
        }
      }
      continue;
    }
    if (change < 0) counts = {};
    table.reserveShards(counts);
    while (!ofTable.empty()) heads_.push_back({takeWhile(ofTable, &Yield::Lane::priority), heads_.size() * kShards});
  }
}

void Crew::writeShards(int change) {
  if (heads_.empty()) return;
  outcomes_.resize(std::max(outcomes_.size(), heads_.size() * kShards));
  threads_.share(kShards, [&](int, std::size_t shard) {
    for (const Head& head : heads_) {
      Outcome& outcome = outcomes_[head.firstOutcome + shard];
      outcome.clear();
      ShardWriter writer(*head.lanes[0]->table, shard, change, outcome);
      for (const Yield::Lane* lane : head.lanes) {
        lane->shards[shard].forEachSegment([&](Tuple records) { writer.write(records); });
      }
    }
  });
  for (const Head& head : heads_) head.lanes[0]->table->joinShards();
  for (const Head& head : heads_) {
    const Yield::Lane& lane = *head.lanes[0];
    for (const Outcome& outcome : std::span(outcomes_).subspan(head.firstOutcome, kShards)) {
      agenda_.push(lane.priority, Agenda::Phase::Rise, outcome.toRise);
      agenda_.push(lane.priority, Agenda::Phase::Fall, outcome.toFall);
      writeAlone(lane, outcome.unwritten, change);
    }
  }
}

void Crew::rest() {
  if (yields_.empty()) return;
  batchSize_ = kFirstBatch;
  yields_ = std::vector<Yield>();
  slices_ = std::vector<Slice>();
  runs_ = std::vector<Run>();
  outcomes_ = std::vector<Outcome>();
}

}  // namespace retex::rete
