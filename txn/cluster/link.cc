#include "txn/cluster/link.h"

#include <algorithm>
#include <bit>

namespace retex::txn {
namespace {

// A value starts with `payload * 4 + form`.
enum LinkForm : std::uint8_t { kInSlot, kForSlot, kWhole };

}  // namespace

LinkWriter::LinkWriter(const rete::Terms& terms, unsigned ranks)
    : TermWriter(terms), slotCount_(std::bit_floor(std::max((1U << 17) / ranks, 1U << 10))) {}

void LinkWriter::value(Term term) {
  if (term.isInline() && term.spelling() == 0 && term.inlineValue() >= 0)
    return number(term.inlineValue() * 4 + kWhole);
  if (slots_.empty()) slots_.resize(slotCount_);
  const std::uint32_t slot = term.bits() & (slotCount_ - 1);
  if (slots_[slot] == term.bits()) return number(slot * 4 + kInSlot);
  if (std::exchange(slots_[slot], term.bits()) == 0) used_.push_back(slot);
  number(slot * 4 + kForSlot);
  TermWriter::term(term);
}

void LinkWriter::forget() {
  take();
  for (const std::uint32_t slot : used_) slots_[slot] = 0;
  used_.clear();
}

Term LinkReader::value(TermCursor& in) {
  const std::uint64_t first = in.number();
  const std::uint64_t payload = first / 4;
  if (first % 4 == kWhole) return Term::inlineInteger(static_cast<std::int64_t>(payload));
  if (first % 4 == kInSlot) return slots_.at(payload);
  if (payload >= slots_.size()) slots_.resize(std::bit_ceil(payload + 1));
  return slots_[payload] = in.term();
}

}  // namespace retex::txn
