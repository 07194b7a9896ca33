#pragma once

#include <functional>
#include <string>
#include <vector>

#include "retex/engine.h"
#include "txn/instances/world.h"

namespace retex::txn {

/// Hands rows to a visitor in order, a batch at a time. When the visitor asks for the text of one, all threads print
/// the batch, and the later rows cost only a copy.
class SharedPrinting {
 public:
  /// Shows one fact. Threads call it at once.
  using Shower = std::function<void(FactRef fact, const RowVisitor& look)>;

  SharedPrinting(rete::Threads& threads, const RowVisitor& visit, Shower show)
      : threads_(threads), visit_(visit), show_(std::move(show)) {}

  void add(FactRef fact) {
    facts_.push_back(fact);
    if (facts_.size() == kBatchSize) flush();
  }
  /// Visits the rows that are left.
  void flush();

 private:
  static constexpr std::size_t kBatchSize = 8192;
  static constexpr std::size_t kShareSize = 256;
  class View;

  void print();

  rete::Threads& threads_;
  const RowVisitor& visit_;
  Shower show_;
  std::vector<FactRef> facts_;
  bool printed_ = false;
  std::vector<std::string> texts_;  ///< By share.
  std::vector<std::size_t> ends_;   ///< Of each row, in the text of its share.
};

}  // namespace retex::txn
