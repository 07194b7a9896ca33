// Why a temporal condition is not true. A clock remembers where it stands, but not how it got there.
#include <fmt/format.h>

#include "txn/insight/explainer.h"

namespace retex::txn {
namespace {

using Operator = rete::TemporalOperator;
using Role = rete::Clock::Role;

struct Verdict {
  std::string note;
  std::optional<Role> lacking;  ///< What the facts of the last commit could have given, and did not.
};

/// Reads one binding's rows in the relations of a clock.
class ClockReader {
 public:
  ClockReader(const rete::Store& store, const rete::Clock& clock, Tuple answer)
      : store_(store), clock_(clock), answer_(answer) {}

  [[nodiscard]] Verdict verdict() const {
    if (!has(Role::Running))
      return {"its clock is not running, since the conditions before it do not hold by themselves"};
    if (clock_.op != Operator::Always && clock_.op != Operator::AsLongAs && has(Role::Reached) && areKeptKnown()) {
      return {"its answers were fixed at the commit at which it became true, and this is not one of them"};
    }
    if (clock_.op == Operator::Eventually) return {"its condition has not held since its clock started", Role::Reached};
    const bool isFresh = !had(Role::Running);
    if (clock_.op == Operator::Next) {
      if (isFresh) return {"its clock has only just started, and the next commit decides"};
      if (had(Role::Fresh)) return {"its condition does not hold, one commit after its clock started", Role::Reached};
      return {"its condition did not hold one commit after its clock started"};
    }
    const std::string_view first = clock_.op == Operator::Always ? "its condition" : "its first condition";
    if (!isFresh && !had(Role::Unbroken)) {
      return {fmt::format("{} was false at an earlier commit, and its clock has not started again since", first)};
    }
    if (!has(Role::Unbroken)) return {fmt::format("{} does not hold", first), Role::Unbroken};
    if (clock_.op == Operator::AsLongAs) return {"its second condition does not hold", Role::True};
    return {"its second condition has not held yet", Role::Reached};
  }

 private:
  [[nodiscard]] Tuple keyAndKept() const { return answer_.first(clock_.arityOf(Role::Unbroken)); }
  [[nodiscard]] bool areKeptKnown() const { return isGround(keyAndKept()); }
  [[nodiscard]] bool has(Role role) const { return anyIn(clock_.relation(role), role); }
  [[nodiscard]] bool had(Role role) const { return anyIn(clock_.before(role), role); }

  /// With any answers of the awaited match.
  [[nodiscard]] bool anyIn(const std::string& relation, Role role) const {
    Values pattern(keyAndKept().begin(), keyAndKept().end());
    pattern.resize(clock_.arityOf(role));
    std::vector<FactRef> found;
    if (rete::Table* table = store_.findRelation(relation, pattern.size())) store_.match(table, view(pattern), found);
    return !found.empty();
  }

  const rete::Store& store_;
  const rete::Clock& clock_;
  Tuple answer_;
};

}  // namespace

void Explainer::explainClock(Node& node, const rete::Clock& clock, Values answer) {
  const Verdict verdict = ClockReader(world_.store, clock, view(answer)).verdict();
  node.note = verdict.note;
  if (!verdict.lacking) return;
  answer.resize(clock.arityOf(*verdict.lacking));
  const rete::Relation lacking = world_.store.relation(clock.relation(*verdict.lacking), answer.size());
  // Of the clock's rules, only the one for its present state gets as far as the operand.
  for (const RuleBook::Giver& giver : book_.giversOf(lacking)) {
    const std::optional<Values> wanted = book_.bindingsFor(giver, view(answer));
    if (!wanted) continue;
    const Script& script = book_.runnable(*giver.script, *wanted);
    const Stop stop = search(script, *wanted);
    if (stop.step >= script.steps.size() || !isWritten(script.steps[stop.step])) continue;
    const std::size_t described = describeStop(Node::Kind::Fails, script, stop, {});
    const Node& reason = out_.nodes[described];
    const bool justMissing = script.steps[stop.step].kind == rete::Step::Kind::Match && !reason.children.empty();
    node.children = justMissing ? reason.children : std::vector{described};
    return;
  }
}

}  // namespace retex::txn
