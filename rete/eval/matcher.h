#pragma once

#include <array>
#include <span>
#include <vector>

#include "rete/eval/agenda.h"
#include "rete/eval/alpha.h"
#include "rete/eval/budget.h"
#include "rete/eval/faults.h"
#include "rete/eval/peers.h"
#include "rete/eval/plan.h"

namespace retex::rete {

/// Runs plans: finds matches among the visible facts, and adds or takes the supports of their heads.
/// It changes no fact's visibility. A head that has to move goes on the agenda.
class Matcher {
 public:
  Matcher(Terms& terms, Store& store, Agenda& agenda, Budget& budget, Faults& faults)
      : terms_(terms), store_(store), agenda_(agenda), budget_(budget), faults_(faults) {}

  /// Until the next call, each match adds `change` to the supports of its heads.
  void use(Plans& plans, int change);
  /// The matches that these facts of `table` take part in.
  void matchMoving(const AlphaNodes& alpha, const Table& table, std::span<const FactRef> facts);
  /// `plan` is from `Plans::whole`.
  void matchAll(const Op& plan);
  /// Supports are buffered, so that their rows can be fetched ahead. This writes the rest.
  void flush();
  void share(Peers* peers) { peers_ = peers; }
  void receive(const Derivation& derivation);

 private:
  struct Support {
    Table* table;
    const Term* values;  ///< In `supportValues_`.
    Rank premises;       ///< The highest rank of its recursive premises. 0: it has none.
    Priority priority;
    bool sameKey;  ///< It has the table and the first column of the one before it.
    RowSet::Lookup lookup;
  };
  static constexpr std::size_t kBufferedSupports = 128;
  static constexpr std::size_t kFewestToPrefetch = 3;

  bool rulesOut(const Op& start, Term predicate);
  template <class Work>
  void charged(const Op& start, const Work& work);
  void runNext(const Op& op);
  void run(const Op& op);
  void visitRow(const Op& op, const Table& table, RowId row);
  void join(const Op& op, Table& table);
  void derivePairs(const Op& probe, const Table& table, Index& index, std::uint32_t key);
  template <bool kPairs>
  void writeInStages(std::span<Support> supports);
  bool joinWithoutIndex(const Op& op, Table& table);
  void runCases(const Op& op);
  void runSmaller(const Op& op);
  /// No more rows than this can pass the probe.
  std::size_t countAtMost(const Op& probe);
  void call(const Op& op);
  void unpack(const Op& op);
  void derive(const Op& op);
  void tally(const Op& op);
  void write(const Support& support, RowId row);
  /// Valid until the next call.
  Term* gather(const Op& op);

  Terms& terms_;
  Store& store_;
  Agenda& agenda_;
  Budget& budget_;
  Faults& faults_;
  Peers* peers_ = nullptr;
  const Plans* plans_ = nullptr;
  Term* registers_ = nullptr;
  int change_ = 1;
  std::vector<Rank> ranks_;  ///< By depth.
  std::vector<Term> gathered_;
  std::array<Support, kBufferedSupports> supports_{};
  std::size_t supportCount_ = 0;
  bool onlyPairs_ = true;  ///< Each buffered support has two values.
  std::vector<Term> supportValues_;
  Term* nextValue_ = nullptr;
};

}  // namespace retex::rete
