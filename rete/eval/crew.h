#pragma once

#include <span>
#include <vector>

#include "rete/eval/matcher.h"
#include "rete/eval/threads.h"
#include "rete/eval/thresholds.h"
#include "rete/eval/wiring.h"

namespace retex::rete {

/// Moves a large batch on all threads, in steps that need no lock: they mark its facts, match them aside, and write
/// the supports, each shard of a table by one thread.
///
/// The batch is cut into *slices* in a way that depends on its size alone, and all that they yield is used in their
/// order. So the rows, their ids and the agenda come out the same for any number of threads.
class Crew final : public Matcher::Spreader {
 public:
  /// Facts of one table.
  struct Run {
    Table* table;
    std::span<const FactRef> facts;
  };

  /// The matchers of its threads are copies of `matcher`.
  Crew(Store& store, Agenda& agenda, SupportBuffer& supports, Budget& budget, Threads& threads, Matcher& matcher,
       const Thresholds& thresholds)
      : store_(store),
        agenda_(agenda),
        supports_(supports),
        budget_(budget),
        threads_(threads),
        matcher_(matcher),
        thresholds_(thresholds) {}

  /// How many facts should move together, by the work that the last ones made.
  [[nodiscard]] std::size_t batchSize() const { return batchSize_; }
  [[nodiscard]] bool isWorthIt(std::size_t facts) const {
    return facts >= std::min(thresholds_.sharedBatch, batchSize_);
  }
  /// Takes the facts that plainly have to move out of `batch`, and marks them. Those that rise get `rank`.
  void mark(std::vector<FactRef>& batch, bool rising, Rank rank);
  /// The marked facts.
  [[nodiscard]] std::span<const Run> runs() const { return runs_; }
  /// After all moving facts are marked, and the matcher is in use for them.
  void match(const Wiring& wiring);
  void spread(const Op& op, const Table& table, std::span<const RowId> rows) override;
  /// Frees its buffers.
  void rest();

 private:
  static constexpr std::size_t kSlices = 64;
  static constexpr std::size_t kFirstBatch = 2048;

  struct alignas(64) Slice {
    std::vector<FactRef> facts;  ///< By table.
    std::vector<Run> runs;
    std::vector<FactRef> unmarked;
    Matcher::Effort effort;
  };
  /// The lanes of all yields for one table and priority.
  struct Head {
    std::span<const Yield::Lane* const> lanes;
    std::size_t firstOutcome;
  };
  struct alignas(64) Outcome : ShardWriter::Outcome {};

  template <class Item>
  static std::span<Item> sliceOf(std::span<Item> all, std::size_t slice) {
    return all.first((slice + 1) * all.size() / kSlices).subspan(slice * all.size() / kSlices);
  }
  void assemble();
  /// Has `matchSlice` run for each slice of so many facts or rows, and sees to all that it yields.
  template <class MatchSlice>
  void matchAside(std::size_t items, const MatchSlice& matchSlice);
  template <class Work>
  void forEachPiece(const Work& work);
  void mark(Slice& slice, std::span<const FactRef> facts, bool rising, Rank rank) const;
  void gatherRuns(bool rising);
  void fileRisen();
  void chargeBudget(std::size_t items);
  void findHeads(int change);
  void writeShards(int change);
  void writeAlone(const Yield::Lane& lane, std::span<const Term> records, int change);

  Store& store_;
  Agenda& agenda_;
  SupportBuffer& supports_;
  Budget& budget_;
  Threads& threads_;
  Matcher& matcher_;
  const Thresholds& thresholds_;

  std::size_t batchSize_ = kFirstBatch;
  std::size_t factCount_ = 0;
  std::vector<Matcher> matchers_;  ///< By thread.
  std::vector<Slice> slices_;
  std::vector<Yield> yields_;  ///< Each is that of a *piece*: some consecutive slices.
  std::vector<Run> runs_;
  std::vector<const Yield::Lane*> lanes_;
  std::vector<Head> heads_;
  std::vector<Outcome> outcomes_;  ///< For each head, by shard.
};

}  // namespace retex::rete
