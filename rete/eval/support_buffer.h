#pragma once

#include <array>
#include <span>
#include <vector>

#include "rete/eval/agenda.h"
#include "rete/eval/budget.h"
#include "rete/eval/peers.h"

namespace retex::rete {

/// Adds or takes supports on one thread, and puts the facts that have to move on the agenda. It holds a few back, so
/// that their rows can be fetched ahead.
class SupportBuffer {
 public:
  SupportBuffer(Agenda& agenda, const Budget& budget) : agenda_(agenda), budget_(budget) {}

  /// Forgets what an exception has left. No row is wider than `widest`.
  void start(int change, std::size_t widest);
  /// The caller fills in the columns.
  Term* add(Table& table, std::size_t width, Rank premises, Priority priority) {
    if (count_ == kCapacity) flush();
    supports_[count_++] = {&table, nextValue_, premises, priority};
    onlyPairs_ = onlyPairs_ && width == 2;
    return std::exchange(nextValue_, nextValue_ + width);
  }
  void flush();

  void share(Peers* peers) { peers_ = peers; }
  /// Like `add`, for a support that need not have the change given to `start`.
  void receive(const Derivation& derivation);
  /// At once, and here.
  void write(const Derivation& derivation);

 private:
  struct Support {
    Table* table;
    const Term* values;  ///< In `values_`.
    Rank premises;
    Priority priority;
  };
  static constexpr std::size_t kCapacity = 128;
  static constexpr std::size_t kFewestToPrefetch = 3;

  template <std::size_t kWidth>
  void writeInStages(std::span<const Support> supports);
  void write(const Support& support, RowId row, int change);

  Agenda& agenda_;
  const Budget& budget_;
  Peers* peers_ = nullptr;
  int change_ = 1;
  std::array<Support, kCapacity> supports_{};
  std::size_t count_ = 0;
  bool onlyPairs_ = true;
  std::vector<Term> values_;
  Term* nextValue_ = nullptr;
};

}  // namespace retex::rete
