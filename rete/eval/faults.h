#pragma once

#include <boost/unordered/unordered_flat_map.hpp>

#include "rete/compile/checked_rule.h"
#include "rete/store/store.h"

namespace retex::rete {

/// Errors of builtins, kept as facts that the failing matches support.
///
/// While a commit runs, rules see states that never become real, such as a count that is still 0. An error in such a
/// state loses its support again. Only one that is left at the end refuses the commit.
class Faults {
 public:
  Faults(Terms& terms, Store& store)
      : terms_(terms), table_(*store.relation("the faults", 1)), cuts_(*store.relation("the cuts", 0)) {}

  [[nodiscard]] Table& table() const { return table_; }
  /// Its one row has a support for each match that a `CutShort` has ended.
  [[nodiscard]] Table& cuts() const { return cuts_; }
  /// The fact for this error. The caller adds or takes a support.
  FactRef intern(const Origin& rule, const Place& place, const std::string& cause);
  /// Whether a fault has a support.
  [[nodiscard]] bool any() const { return first() != kNoRow; }
  /// Throws `Error` if so.
  void throwIfAny() const;
  void clear() {
    if (!diagnostics_.empty()) diagnostics_ = {};
  }

 private:
  [[nodiscard]] RowId first() const;

  Terms& terms_;
  Table& table_;
  Table& cuts_;
  boost::unordered_flat_map<RowId, Diagnostic> diagnostics_;
};

/// `cause`, said of a rule, at the place of its step if that has one.
Diagnostic ruleError(const Origin& rule, const Place& place, const std::string& cause);

}  // namespace retex::rete
