#include "txn/instances/settled.h"

#include <algorithm>
#include <array>

#include "rete/program/steps.h"

namespace retex::txn {

SettledMarks::SettledMarks(Instances& instances)
    : instances_(instances), world_(instances.world), marks_(*world_.store.relation(pattern().name, 2)) {}

rete::Step SettledMarks::pattern() {
  return rete::pattern("settled marks", {rete::Expr::named({}), rete::Expr::named({})});
}

Term SettledMarks::termOf(rete::Relation relation) { return world_.terms.string(nameOf(relation)); }

Term SettledMarks::keyMark(const Script& script, const Values& bindings) {
  Values parts{Term::inlineInteger(0)};
  for (const std::uint32_t slot : script.keySlots) parts.push_back(bindings[slot]);
  return world_.terms.compound(script.settledAs, view(parts));
}

Term SettledMarks::headMark(const Script& script, const Values& bindings) {
  Values parts{Term::inlineInteger(1)};
  for (const Action& head : script.head) {
    if (head.step->name == rete::kPrinted) continue;
    const Values values = head.in(bindings);
    if (!isGround(view(values))) return {};
    parts.push_back(world_.terms.compound(termOf(head.relation), view(values)));
  }
  return parts.size() == 1 ? Term() : world_.terms.compound(script.settledAs, view(parts));
}

void SettledMarks::add(const Script& script, const Values& bindings) {
  const auto first = std::ranges::find(script.steps, rete::Step::Kind::Match, &Action::kind);
  const Term fact = first == script.steps.end()
                        ? Term::inlineInteger(0)
                        : world_.terms.compound(termOf(first->relation), view(first->in(bindings)));
  if (isGone(fact)) return;
  for (const Term mark : {keyMark(script, bindings), headMark(script, bindings)}) {
    if (mark) instances_.ledger.push(world_.store.intern(&marks_, std::array{mark, fact}));
  }
}

bool SettledMarks::blocks(Term mark, std::vector<Interest>& interests) {
  if (!mark) return false;
  const std::array pattern{mark, Term()};
  std::vector<FactRef> found;
  world_.store.match(&marks_, pattern, found);
  if (found.empty()) return false;
  interests.push_back(
      {instances_.watches.keyOf(Watches::Channel::Visibility, &marks_, pattern), Interest::Use::Negated, false, true});
  return true;
}

bool SettledMarks::blocksKey(const Script& script, const Values& bindings, std::vector<Interest>& interests) {
  return !empty() && blocks(keyMark(script, bindings), interests);
}

bool SettledMarks::blocksHead(const Script& script, const Values& bindings, std::vector<Interest>& interests) {
  return !empty() && blocks(headMark(script, bindings), interests);
}

void SettledMarks::suspect(FactRef fact) {
  if (empty()) return;
  const Term name = termOf(rete::relationOf(world_.store.table(fact.table)));
  if (const Term term = world_.terms.findCompound(name, view(world_.store.read(fact)))) {
    world_.store.match(&marks_, std::array{Term(), term}, suspects_);
  }
}

void SettledMarks::suspectAll() { world_.store.match(&marks_, std::array{Term(), Term()}, suspects_); }

/// A fact that a holding instance has taken may still come back.
bool SettledMarks::isGone(Term fact) const {
  if (fact.isInline()) return false;
  const Tuple values = world_.terms.arguments(fact);
  const rete::Relation relation =
      world_.store.relation(world_.terms.text(world_.terms.compoundName(fact)), values.size());
  const FactRef row = world_.store.find(relation, values);
  return !row || (!world_.store.visible(row) && instances_.ledger.anyTaker(row) == 0);
}

bool SettledMarks::release() {
  bool released = false;
  for (const FactRef mark : suspects_) {
    if (isGone(marks_.rows().columns(mark.row)[1])) released = instances_.ledger.withdraw(mark) || released;
  }
  suspects_.clear();
  return released;
}

}  // namespace retex::txn
