#include "parser/snepslog/conclusions.h"

#include <algorithm>

namespace retex::parser::snepslog {

void Conclusions::draw(const Wff& wff, bool truth, const Steps& given) {
  const bool own = truth != wff.negated;
  if (wff.kind == Wff::Kind::Atom)
    return conclude(rete::pattern(relationOf(wff, own), wff.arguments, wff.place), given);
  if (wff.kind == Wff::Kind::ForAll) {
    if (own) draw(wff.parts[0], true, given);
    return;
  }
  const rete::Step fact = evidence_.factOf(wff, own);
  evidence_.shapes.concluded.insert(fact.name);
  if (evidence_.shapes.tested.contains(fact.name)) conclude(fact, given);
  if (wff.kind == Wff::Kind::Range) return drawFromRange(wff, own, given);
  if (own)
    drawWhen(wff.parts.back(), true, given,
             evidence_.ofEnough(std::span(wff.parts).first(wff.most), {}, {wff.least, 0}));
}

void Conclusions::drawFromRange(const Wff& range, bool inside, const Steps& given) {
  const std::size_t count = range.parts.size();
  const auto drawEach = [&](bool truth, Need need) {
    for (std::size_t at = 0; at < count; ++at) {
      drawWhen(range.parts[at], truth, given,
               need.total() == 0 ? Ways(1) : evidence_.ofEnough(range.parts, at, need, count));
    }
  };
  if (range.most < count) drawEach(!inside, inside ? Need{range.most, 0} : Need{range.least, count - range.most - 1});
  if (range.least > 0)
    drawEach(inside, inside ? Need{0, count - range.least} : Need{range.least - 1, count - range.most});
}

void Conclusions::drawWhen(const Wff& wff, bool truth, const Steps& given, const Ways& ways) {
  for (const Steps& way : ways) {
    Steps all = given;
    all.insert(all.end(), way.begin(), way.end());
    draw(wff, truth, all);
  }
}

/// A variable that no condition has gets a rule for the questions that give it, and one for those that do not.
void Conclusions::conclude(const rete::Step& head, const Steps& given) {
  const rete::Variables bound = variablesOf(given);
  for (const std::string& name : variablesOf(Steps{head})) {
    if (bound.contains(name)) continue;
    usesIndividuals_ = true;
    const std::vector variable{rete::Expr::named(name)};
    Steps asked = given;
    asked.push_back(callOf("bound", variable));
    conclude(head, asked);
    asked.back().name = "unbound";
    asked.push_back(rete::pattern(individuals_, variable));
    return conclude(head, asked);
  }
  Steps body = given;
  rete::Step built = head;
  built.arguments = atoms_.build(head.arguments, body, true);
  evidence_.addRule(std::move(body), std::move(built));
}

}  // namespace retex::parser::snepslog
