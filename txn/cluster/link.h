#pragma once

#include <vector>

#include "txn/log/term_codec.h"

// Each rank has a dictionary of its own, so terms travel by value. Both ends of a link remember the latest in numbered
// slots, and most then take two or three bytes.
namespace retex::txn {

class LinkWriter : public TermWriter {
 public:
  /// All links of a rank together have about the same number of slots, however many they are.
  LinkWriter(const rete::Terms& terms, unsigned ranks);

  void value(Term term);
  /// Before terms may have been collected. The other end need not be told.
  void forget();

 private:
  std::size_t slotCount_;
  std::vector<std::uint32_t> slots_;  ///< The bits of terms.
  std::vector<std::uint32_t> used_;   ///< Slots.
};

class LinkReader {
 public:
  Term value(TermCursor& in);

 private:
  std::vector<Term> slots_;
};

}  // namespace retex::txn
