#pragma once

#include <map>
#include <span>
#include <vector>

#include "rete/compile/exposure.h"
#include "rete/demand/givers.h"

// Evaluation on demand is a rewriting of rules. A question is a fact of a hidden relation, a rule that runs on demand
// has one as its first condition, and each step that reads such a rule's head concludes a question from the steps
// before it. The network then does the rest as for any facts: it ends on cycles, follows deletions, and is undone by
// the trail.
//
// Invariant at rest: the visible facts of a relation are true, and include all that its visible questions ask for.
namespace retex::rete {

/// What a goal's use costs and leaves behind.
struct Reach {
  bool asks = false;     ///< It reads what is computed on demand.
  bool keeps = false;    ///< It asks, and the policies let its memos stay.
  bool monotone = true;  ///< No answer that is found has to be taken back while the search goes on.
};

struct OnDemand {
  MemoPolicy policy = MemoPolicy::Lazy;
  bool listable = true;  ///< Its rules can give all its facts, without being given any argument.
};

struct Demand {
  /// For the network, beside the rules that are not `replaced`. All that follow the first `shown` serve queries only.
  std::vector<CheckedRule> rules;
  std::size_t shown = 0;
  std::map<std::string, OnDemand, std::less<>> relations;  ///< Triples have the empty name.
  std::map<std::string, Reach, std::less<>> goals;         ///< By the relation of the answers.
  std::vector<Step> mirrored;                              ///< Patterns of the relations whose `statedOf` is read.
};

/// The plain rules must be stratified. `exposures` are by rule.
Demand addDemand(const CompileContext& context, std::span<CheckedRule> rules,
                 std::span<const std::vector<Exposure>> exposures, const Policies& policies);

}  // namespace retex::rete
