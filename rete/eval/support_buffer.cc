#include "rete/eval/support_buffer.h"

#include <algorithm>

namespace retex::rete {

void SupportBuffer::start(int change, std::size_t widest) {
  change_ = change;
  if (values_.size() < widest * kCapacity) values_.resize(widest * kCapacity);
  count_ = 0;
  nextValue_ = values_.data();
}

[[gnu::always_inline]] inline void SupportBuffer::write(const Support& support, RowId row, int change) {
  Table& table = *support.table;
  table.addSupport(row, support.premises == 0 || support.premises < table.state(row).rank, change);
  if (change < 0 || !table.state(row).visible) agenda_.reconsider(table, row, support.priority);
}

void SupportBuffer::write(const Derivation& derivation) {
  write({derivation.table, derivation.values, derivation.premises, derivation.priority},
        derivation.table->intern(derivation.values), derivation.change);
}

void SupportBuffer::receive(const Derivation& derivation) {
  const std::size_t width = derivation.table->rows().arity();
  if (derivation.change != change_ || values_.size() < (width + 1) * kCapacity) {
    flush();
    start(derivation.change, width + 1);
  }
  std::copy_n(derivation.values, width, add(*derivation.table, width, derivation.premises, derivation.priority));
}

template <std::size_t kWidth>
void SupportBuffer::writeInStages(std::span<const Support> supports) {
  const auto hasNewKey = [&](std::size_t at) {
    return at == 0 || supports[at - 1].table != supports[at].table || *supports[at - 1].values != *supports[at].values;
  };
  for (std::size_t at = 0; at < supports.size(); ++at) {
    if (hasNewKey(at)) supports[at].table->rowSet().prepare(supports[at].values);
  }
  std::array<RowSet::Slots, kCapacity> sets;
  for (std::size_t at = 0; at < supports.size(); ++at) {
    const RowSet& set = supports[at].table->rowSet();
    sets[at] = hasNewKey(at) ? set.setOf(supports[at].values) : sets[at - 1];
    set.aim<kWidth>(sets[at], supports[at].values);
  }
  std::array<RowId, kCapacity> guesses;
  for (std::size_t at = 0; at < supports.size(); ++at) {
    guesses[at] = supports[at].table->rowSet().guess<kWidth>(sets[at], supports[at].values);
    if (guesses[at] != kNoRow) supports[at].table->rows().prefetch(guesses[at]);
  }
  for (std::size_t at = 0; at < supports.size(); ++at) {
    Table& table = *supports[at].table;
    const bool guessed = guesses[at] != kNoRow &&
                         table.rowSet().restEquals<kWidth>(table.rows().columns(guesses[at]), supports[at].values);
    write(supports[at], guessed ? guesses[at] : table.internLikelyNew(supports[at].values), change_);
  }
}

void SupportBuffer::flush() {
  if (count_ == 0) return;
  const bool onlyPairs = std::exchange(onlyPairs_, true);
  std::span<Support> supports = std::span(supports_).first(std::exchange(count_, 0));
  nextValue_ = values_.data();
  if (peers_ != nullptr) {
    const auto keptEnd = std::remove_if(supports.begin(), supports.end(), [this](const Support& support) {
      return peers_->sendIfForeign({support.table, support.values, support.premises, support.priority, change_});
    });
    supports = supports.first(keptEnd - supports.begin());
  }
  Profiler* profiler = budget_.profiler();
  if (profiler == nullptr && supports.size() >= kFewestToPrefetch) {
    return onlyPairs ? writeInStages<2>(supports) : writeInStages<kAnyWidth>(supports);
  }
  for (const Support& support : supports) {
    const RowId row =
        change_ > 0 ? support.table->internLikelyNew(support.values) : support.table->intern(support.values);
    if (profiler != nullptr && !support.table->state(row).supported()) profiler->noteNewFact(support.table->id());
    write(support, row, change_);
  }
}

}  // namespace retex::rete
