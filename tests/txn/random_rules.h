#pragma once

#include <array>

#include "tests/txn/model.h"

// Random stratified programs of plain rules.
namespace retex::test {

constexpr int kPlainValues = 4;
constexpr int kPlainRelations = 6;

/// Relation N has stratum N / 2, so two relations can be recursive through each other.
inline std::string plainName(int relation) { return "r" + std::to_string(relation); }
inline std::size_t plainArity(int relation) { return std::array{2, 1, 2, 3, 1, 2}.at(relation); }

inline model::Rule randomRelationRule(Dice& dice) {
  const int head = dice.below(kPlainRelations);
  const int stratum = head / 2;
  model::RuleMaker maker(dice, kPlainValues);
  for (int steps = 1 + dice.below(4); steps > 0; --steps) {
    const int roll = maker.rule.body.empty() && dice.chance(90) ? 0 : dice.below(100);
    const int same = dice.below(2 * stratum + 2);
    const int lower = stratum == 0 ? 0 : dice.below(2 * stratum);
    if (roll < 50 || (roll < 85 && stratum == 0)) {
      maker.match(plainName(same), plainArity(same));
    } else if (roll < 70) {
      maker.negate(plainName(lower), plainArity(lower));
    } else if (roll < 85) {
      maker.aggregate(plainName(lower), plainArity(lower));
    } else {
      maker.builtin();
    }
  }
  maker.rule.head = maker.ground(plainName(head), plainArity(head));
  maker.rule.stratum = stratum;
  return maker.rule;
}

/// Any place of a triple may be a variable, the predicate too.
inline model::Rule randomTripleRule(Dice& dice) {
  model::RuleMaker maker(dice, kPlainValues);
  for (int steps = 1 + dice.below(3); steps > 0; --steps) maker.match("t", 3);
  maker.rule.head = maker.ground("t", 3);
  return maker.rule;
}

inline model::Atom randomPlainFact(Dice& dice, bool triples) {
  const int relation = dice.below(dice.chance(60) ? 2 : kPlainRelations);
  return triples ? model::randomFact(dice, "t", 3, kPlainValues)
                 : model::randomFact(dice, plainName(relation), plainArity(relation), kPlainValues);
}

/// With two relations that doom a commit: one passes any limit, and one divides by its value.
constexpr const char* kPlainDeclarations =
    "@relation r0(a, b) . @relation r1(a) . @relation r2(a, b) . @relation r3(a, b, c) . @relation r4(a) .\n"
    "@relation r5(a, b) . @relation spin(n) . @relation zero(n) . @memo spin eager . @memo zero eager .\n"
    "[spin: spin(?n), addOne(?n, ?m) -> spin(?m)] [divide: zero(?n), quotient(1, ?n, ?m) -> zero(?m)]\n";

inline model::Atom randomPlainGoal(Dice& dice, bool triples) {
  const int relation = dice.below(kPlainRelations);
  model::Atom goal = triples ? model::randomFact(dice, "t", 3, kPlainValues)
                             : model::randomFact(dice, plainName(relation), plainArity(relation), kPlainValues);
  for (model::Argument& argument : goal.arguments) {
    if (dice.chance(50)) argument = -1 - dice.below(4);
  }
  return goal;
}

}  // namespace retex::test
