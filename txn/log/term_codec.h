#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <vector>

#include "txn/instances/world.h"
#include "txn/log/bytes.h"

namespace retex::txn {

/// Writes terms by value. A term that these bytes already have is written as a reference to it.
class TermWriter : public ByteWriter {
 public:
  explicit TermWriter(const rete::Terms& terms) : terms_(terms) {}

  void term(Term value);
  void tuple(Tuple values);
  /// What follows refers to nothing in them.
  std::string take();

 private:
  void define(Term value);

  const rete::Terms& terms_;
  boost::unordered_flat_map<std::uint32_t, std::uint32_t> written_;
};

class TermCursor : public ByteCursor {
 public:
  TermCursor(rete::Terms& terms, std::string_view bytes) : ByteCursor(bytes), terms_(terms) {}

  /// May be no term.
  Term termOrNone(unsigned depth = 0);
  Term term(unsigned depth = 0);
  Values tuple(unsigned depth = 0);

 private:
  Term define(std::uint64_t form, unsigned depth);

  rete::Terms& terms_;
  std::vector<Term> read_{Term()};
};

}  // namespace retex::txn
