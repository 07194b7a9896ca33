#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <vector>

#include "rete/compile/compile.h"
#include "rete/store/store.h"

namespace retex::txn {

/// Finds the values that a push of an item replaces. It lives for the pushes of one commit, which no index lists yet.
class PushedItems {
 public:
  struct Rival {
    rete::FactRef fact;
    bool inThisCommit = false;
  };

  PushedItems(const rete::Store& store, const rete::Compiled& compiled)
      : store_(store), compiled_(compiled), latest_(0, ByKey{&store}, ByKey{&store}) {}

  /// Ask before each push.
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

  void noteTakenPushes(const rete::Table& table);

  const rete::Store& store_;
  const rete::Compiled& compiled_;
  /// The pushed row of each key that no index lists, and whether this commit pushed it.
  boost::unordered_flat_map<rete::FactRef, bool, ByKey, ByKey> latest_;
  std::vector<rete::Relation> met_;
  rete::Relation lastAsked_ = rete::kTriples;
  bool lastIsItem_ = false;
};

}  // namespace retex::txn
