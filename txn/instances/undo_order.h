#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <unordered_map>
#include <vector>

#include "txn/instances/instances.h"

namespace retex::txn {

/// Tells which calls must wait for an undo that cannot finish at once: those of the instances that its own built on.
///
/// By then the facts are gone, so it goes by patterns, which may name a call too many. It names only the nearest calls:
/// each of those, once it waits, holds up the ones beneath it in turn.
class UndoOrder {
 public:
  explicit UndoOrder(Instances& instances) : instances_(instances) {}

  /// Before a holding instance is rolled back.
  void noteRollback(InstanceId id);
  /// The instance that is making calls, or 0.
  void setCaller(InstanceId id) { caller_ = id; }
  /// For the first call of the caller, or of an instance that this commit has rolled back.
  std::vector<std::uint64_t> beneath(std::uint64_t call);
  void clear();

 private:
  /// An aggregate builds on all that it counted, but those that count each other hold each other up anyway.
  static constexpr std::size_t kMostPerPattern = 256;

  struct Holder {
    const Script* script;
    Values bindings;
    std::uint64_t sequence;
    std::uint64_t lastCall;  ///< 0: it has none.
  };
  struct Supply {
    rete::Relation relation;
    Values fact;
    std::size_t holder;
  };

  [[nodiscard]] Holder holderOf(InstanceId id) const;
  [[nodiscard]] Holder caller() const;
  void indexSupplies();
  /// The holders before `sequence`, rolled back or not, that supply a fact which fits.
  std::vector<Holder> suppliers(rete::Relation relation, const Values& pattern, std::uint64_t sequence);

  Instances& instances_;
  InstanceId caller_ = 0;
  std::vector<Holder> departed_;
  boost::unordered_flat_map<std::uint64_t, std::size_t> byFirstCall_;
  std::size_t indexed_ = 0;
  std::vector<Supply> supplies_;
  std::unordered_multimap<std::uint64_t, std::size_t> byFact_;
};

}  // namespace retex::txn
