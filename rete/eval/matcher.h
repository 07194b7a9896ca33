#pragma once

#include <span>
#include <vector>

#include "rete/eval/faults.h"
#include "rete/eval/support_buffer.h"
#include "rete/eval/wiring.h"
#include "rete/eval/yield.h"

namespace retex::rete {

/// Runs plans: finds matches among the visible facts, and adds or takes the supports of their heads.
/// It changes no fact's visibility. A head that has to move goes on the agenda.
///
/// It can also work *aside*, and then changes nothing at all, so that several can run at once. The supports go to a
/// `Yield`, and so does each token that needs more: a new index or term, a keyed node, or more work than is allowed.
class alignas(64) Matcher {
 public:
  struct Effort {
    std::uint64_t steps = 0;
    std::uint64_t tries = 0;
    const Origin* lastRule = nullptr;
  };

  /// Takes over a join in which one token meets many rows. It has the token's values from `useAside`.
  class Spreader {
   public:
    virtual void spread(const Op& op, const Table& table, std::span<const RowId> rows) = 0;

   protected:
    ~Spreader() = default;
  };

  Matcher(Terms& terms, Store& store, SupportBuffer& supports, Budget& budget, Faults& faults)
      : terms_(terms), store_(store), supports_(supports), budget_(budget), faults_(faults) {}

  /// Until the next call, each match adds `change` to the supports of its heads. The facts of rank `risingRank` are
  /// moving.
  void use(Plans& plans, int change, Rank risingRank);
  /// Null: none.
  void spreadJoins(Spreader* spreader, std::size_t fewestRows);
  /// It goes on from where `leader` is.
  void useAside(const Matcher& leader);
  [[nodiscard]] int change() const { return change_; }
  /// The matches that these facts of `table` take part in. The caller flushes the supports.
  void matchMoving(const Wiring& wiring, const Table& table, std::span<const FactRef> facts);
  /// `plan` is from `Plans::whole`.
  void matchAll(const Op& plan);

  /// Aside: what follows goes to `yield`, and may try so many rows.
  void beginSlice(Yield& yield, std::uint64_t mostTries);
  [[nodiscard]] const Effort& effort() const { return effort_; }
  /// Aside: the rest of a join, for these of its rows.
  void joinRows(const Op& op, const Table& table, std::span<const RowId> bucket);
  /// Takes the postponed tokens further.
  void resume(const Postponed& postponed);

 private:
  struct Pairs;

  void startAt(const AlphaNodes& alpha, const Footprints& footprints, const Table& table,
               std::span<const FactRef> facts);
  bool rulesOut(const Op& start, Term predicate);
  template <class Work>
  void charged(const Op& start, const Work& work);
  void runNext(const Op& op);
  void run(const Op& op);
  [[nodiscard]] bool isMoving(RowState state) const { return state.moving || state.rank == risingRank_; }
  void visitRow(const Op& op, const Table& table, RowId row);
  /// The same, not inlined.
  void matchRow(const Op& op, const Table& table, RowId row);
  void join(const Op& op, Table& table);
  void spreadScan(const Op& op, const Table& table);
  void joinAside(const Op& op, Table& table);
  void derivePairs(const Op& probe, const Table& table, Index& index, std::uint32_t key);
  void yieldPairs(const Op& probe, const Table& table, std::span<const RowId> bucket, Table& target);
  void yieldPairs(const Pairs& pairs, const Rows& rows, std::span<const RowId> bucket, Yield::Lane& lane);
  bool yieldPairsOf(const Op& start, const Table& table, std::span<const FactRef> facts);
  bool mayTry(std::size_t rows) {
    if (effort_.tries + rows > mostTries_) return false;
    effort_.tries += rows;
    return true;
  }
  bool joinWithoutIndex(const Op& op, Table& table);
  void runCases(const Op& op);
  void runLightest(const Op& op);
  /// Aside, it is null unless the index is ready.
  Index* indexFor(const Op& probe, Table& table);
  [[nodiscard]] std::uint32_t keyFor(const Op& probe, const Index& index) const {
    return index.key([&](std::size_t at) { return registers_[probe.inputs[at]]; });
  }
  void call(const Op& op);
  void unpack(const Op& op);
  void derive(const Op& op);
  void deriveAside(const Op& op, Rank premises);
  /// Aside, it is null for a predicate that has no table yet.
  Table* targetOf(const Op& head);
  void tally(const Op& op);
  void postpone(const Op& op, Table* table = nullptr);
  /// Valid until the next call.
  Term* gather(const Op& op);

  Terms& terms_;
  Store& store_;
  SupportBuffer& supports_;
  Budget& budget_;
  Faults& faults_;
  Plans* plans_ = nullptr;
  Term* registers_ = nullptr;
  int change_ = 1;
  Rank risingRank_ = 0;
  std::vector<Rank> ranks_;  ///< By depth.
  std::vector<Term> gathered_;

  Spreader* spreader_ = nullptr;
  std::size_t fewestToSpread_ = ~std::size_t{0};

  Yield* yield_ = nullptr;  ///< Null unless it works aside.
  std::vector<Term> ownRegisters_;
  std::uint64_t mostTries_ = 0;
  Effort effort_;
};

}  // namespace retex::rete
