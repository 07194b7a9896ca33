#pragma once

#include <set>

#include "txn/engine/estimates.h"
#include "txn/engine/reader.h"

namespace retex::txn {

/// Gives the answers of one query to its asker, each once even if the evaluation has to start again, and tells the
/// asker what the search does.
class Inquiry {
 public:
  Inquiry(World& world, const QueryOptions& options, const RowVisitor& visit)
      : world_(world), options_(options), visit_(visit) {}

  /// Propagates. False if it has stopped early, since it has enough answers.
  bool search(const rete::Compiled& compiled, const rete::Reach& reach, const Reader::Use& use, Tuple goalValues);
  /// At rest: gives the answers that are left.
  void finish(const Reader& reader);
  /// Whether it needs each answer to be a row of the goal's own.
  [[nodiscard]] bool followsSearch() const { return options_.limit != 0 || options_.strategy || options_.trace; }

 private:
  class Follower;

  [[nodiscard]] bool hasEnough() const { return options_.limit != 0 && given_ >= options_.limit; }
  void give(const RowView& row, bool early);

  World& world_;
  const QueryOptions& options_;
  const RowVisitor& visit_;
  std::uint64_t given_ = 0;
  std::set<std::string> givenEarly_;
};

}  // namespace retex::txn
