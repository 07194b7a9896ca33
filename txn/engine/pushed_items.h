#pragma once

#include <boost/unordered/unordered_flat_set.hpp>
#include <vector>

#include "rete/program/schema.h"
#include "rete/store/store.h"

namespace retex::txn {

/// Finds the values that a push of an item replaces. It lives for the pushes of one commit, which no index lists yet.
class PushedItems {
 public:
  struct Rival {
    rete::FactRef fact;
    bool inThisCommit = false;
  };

  PushedItems(const rete::Store& store, const rete::Schema& schema)
      : store_(store), schema_(schema), latest_(0, ByKey{&store}, ByKey{&store}) {}

  [[nodiscard]] bool isItem(rete::Relation relation);
  /// Takes a row that has just been pushed, and gives the other pushed rows with its key.
  std::vector<Rival> noteAndFindRivals(rete::FactRef fact);
  /// The visible pushed rows with the key of `item`, whose value does not count.
  static std::vector<rete::FactRef> withKey(const rete::Store& store, rete::Relation relation, rete::Tuple item);

 private:
  /// Hashes and compares rows without their values.
  struct ByKey {
    const rete::Store* store;

    [[nodiscard]] rete::Tuple keyOf(rete::FactRef fact) const;
    std::size_t operator()(rete::FactRef fact) const;
    bool operator()(rete::FactRef left, rete::FactRef right) const;
  };

  const rete::Store& store_;
  const rete::Schema& schema_;
  boost::unordered_flat_set<rete::FactRef, ByKey, ByKey> latest_;
  rete::Relation lastAsked_ = rete::kTriples;
  bool lastIsItem_ = false;
};

}  // namespace retex::txn
