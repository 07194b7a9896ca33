#pragma once

#include <set>

#include "rete/partition/route.h"

namespace retex::rete {

/// Cuts rules along their routes into *stages*: rules whose every match lies within one rank. Only heads then travel.
class Stages {
 public:
  Stages(Terms& terms, Layout& layout, unsigned rank) : terms_(terms), layout_(layout), rank_(rank) {}

  /// Also places the hidden relations that the stages fill.
  void add(const CheckedRule& rule, const Route& route);
  [[nodiscard]] const std::vector<CheckedRule>& rules() const { return rules_; }

 private:
  class Cut;

  Terms& terms_;
  Layout& layout_;
  unsigned rank_;
  std::vector<CheckedRule> rules_;
  std::set<std::string> filled_;  ///< Hidden relations.
};

}  // namespace retex::rete
