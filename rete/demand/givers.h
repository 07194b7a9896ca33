#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "rete/compile/checked_rule.h"
#include "rete/compile/shapes.h"
#include "rete/demand/call_order.h"

namespace retex::rete {

struct Policies {
  std::map<std::string, MemoPolicy, std::less<>> byRelation;
  /// For the other relations, and for triples. Without it, backward rules are lazy and forward rules eager.
  std::optional<MemoPolicy> otherwise;
  bool idleAntecedents = true;  ///< Otherwise a rule asks for all that it reads at once.
};

/// One head of a rule that runs on demand.
struct Giver {
  const CheckedRule* rule;
  const Step* head;
  MemoPolicy policy = MemoPolicy::Lazy;
  /// Some questions may give too little for it, or for a rule that it asks. Or it tests what they give.
  bool needsArguments = false;
};

/// Decides which heads of plain rules are concluded on demand, and finds those that can give a pattern's facts.
class Givers {
 public:
  /// A backward rule that can run forwards gets its steps in such an order. `rules` must outlive this.
  Givers(const CompileContext& context, std::span<CheckedRule> rules, const Policies& policies);

  [[nodiscard]] const std::vector<Giver>& all() const { return givers_; }
  [[nodiscard]] std::vector<const Giver*> of(const Step& pattern) const;
  /// For all that a flat step reads.
  [[nodiscard]] std::vector<const Giver*> readBy(const Step& step) const;
  [[nodiscard]] bool idleAntecedents() const { return idleAntecedents_; }
  [[nodiscard]] bool isOnDemand(const Step& head) const { return heads_.contains(&head); }
  [[nodiscard]] bool needsArguments(const Step& pattern) const;
  /// How to order the rule's steps, with nothing given.
  [[nodiscard]] CallOrder::Choices choicesFor(const CheckedRule& rule) const;

 private:
  void index();
  void spreadNeeds();

  const CompileContext& context_;
  bool idleAntecedents_;
  std::vector<Giver> givers_;
  std::set<const Step*> heads_;
  ShapeIndex shapes_;
  std::vector<std::vector<std::size_t>> byShape_;
};

}  // namespace retex::rete
