#include <fmt/format.h>

#include "tests/txn/harness.h"

namespace retex::test {
namespace {

constexpr int kAtoms = 8;
using Literal = std::pair<int, bool>;
using Literals = std::set<Literal>;

struct Formula {
  enum class Kind : std::uint8_t { Atom, AndOr, Thresh, Entailment };

  Kind kind = Kind::Atom;
  bool positive = true;
  int atom = 0;
  int least = 0;
  int most = 0;  ///< In an entailment, how many parts are antecedents.
  std::vector<Formula> parts;
};

std::string textOf(Literal literal) { return fmt::format("{}P(a{})", literal.second ? "" : "~", literal.first); }

std::string textOf(const Formula& formula) {
  if (formula.kind == Formula::Kind::Atom) return textOf({formula.atom, formula.positive});
  std::vector<std::string> parts;
  parts.reserve(formula.parts.size());
  for (const Formula& part : formula.parts) parts.push_back(textOf(part));
  const char* sign = formula.positive ? "" : "~";
  if (formula.kind == Formula::Kind::Entailment) {
    const auto arrow = parts.begin() + formula.most;
    return fmt::format("{}({{{}}} {}=> {{{}}})", sign, fmt::join(parts.begin(), arrow, ", "), formula.least,
                       fmt::join(arrow, parts.end(), ", "));
  }
  return fmt::format("{}{}({}, {}) {{{}}}", sign, formula.kind == Formula::Kind::AndOr ? "andor" : "thresh",
                     formula.least, formula.most, fmt::join(parts, ", "));
}

/// `row` is a row of the truth table, with a bit for each atom.
bool holdsIn(const Formula& formula, unsigned row) {
  if (formula.kind == Formula::Kind::Atom) return ((row >> formula.atom & 1U) != 0) == formula.positive;
  const auto holds = [&](const Formula& part) { return holdsIn(part, row); };
  const std::vector<Formula>& parts = formula.parts;
  if (formula.kind == Formula::Kind::Entailment) {
    const auto arrow = parts.begin() + formula.most;
    return (std::count_if(parts.begin(), arrow, holds) < formula.least || std::all_of(arrow, parts.end(), holds)) ==
           formula.positive;
  }
  const auto count = std::ranges::count_if(parts, holds);
  return ((count >= formula.least && count <= formula.most) == (formula.kind == Formula::Kind::AndOr)) ==
         formula.positive;
}

/// The rules of inference of the connectives, applied forwards to parts that are literals.
class Deducer {
 public:
  explicit Deducer(Literals& known) : known_(known) {}

  void use(const Formula& formula, bool truth) {
    const bool own = truth == formula.positive;
    const int count = static_cast<int>(formula.parts.size());
    const int least = formula.least;
    const int most = formula.most;
    if (formula.kind == Formula::Kind::Atom) known_.emplace(formula.atom, own);
    for (int at = 0; at < count; ++at) {
      const Formula& part = formula.parts[at];
      if (formula.kind == Formula::Kind::Entailment) {
        if (own && at >= most && knows(std::span(formula.parts).first(most), part, least, 0)) use(part, true);
      } else if (own == (formula.kind == Formula::Kind::AndOr)) {
        if (knows(formula.parts, part, most, 0)) use(part, false);
        if (knows(formula.parts, part, 0, count - least)) use(part, true);
      } else {
        if (most < count && knows(formula.parts, part, least, count - most - 1)) use(part, true);
        if (least > 0 && knows(formula.parts, part, least - 1, count - most)) use(part, false);
      }
    }
  }

 private:
  [[nodiscard]] bool knows(std::span<const Formula> parts, const Formula& except, int ofTrue, int ofFalse) const {
    int total = ofTrue + ofFalse;
    for (const Formula& part : parts) {
      if (&part == &except || part.kind != Formula::Kind::Atom) continue;
      const int isTrue = known_.contains({part.atom, part.positive}) ? 1 : 0;
      const int isFalse = known_.contains({part.atom, !part.positive}) ? 1 : 0;
      ofTrue -= isTrue;
      ofFalse -= isFalse;
      total -= std::max(isTrue, isFalse);
    }
    return ofTrue <= 0 && ofFalse <= 0 && total <= 0;
  }

  Literals& known_;
};

class TheoryScenario {
 public:
  TheoryScenario(unsigned seed, int depth) : dice_(seed), depth_(depth) {}

  void run() {
    // Most theories get a model, since any answer is sound in one that has none.
    const bool satisfiable = dice_.chance(80);
    model_ = dice_.below(1U << kAtoms);
    while (theory_.size() < 4) {
      Formula formula = randomFormula(depth_);
      if (satisfiable && !holdsIn(formula, model_)) continue;
      log_ += textOf(formula) + ".\n";
      theory_.push_back(std::move(formula));
    }
    ASSERT_TRUE(accepted(engine_.commit(rules(log_, "t.snepslog")))) << log_;
    for (int turn = 0; turn < 12 && !testing::Test::HasFailure(); ++turn) {
      change(satisfiable);
      check();
    }
  }

 private:
  Formula randomFormula(int depth) {
    Formula formula{.positive = !dice_.chance(depth == 0 ? 35 : 10), .atom = dice_.below(kAtoms)};
    if (depth == 0) return formula;
    formula.kind = dice_.pick(std::array{Formula::Kind::AndOr, Formula::Kind::Thresh, Formula::Kind::Entailment});
    const int count = 2 + dice_.below(depth == depth_ && dice_.chance(30) ? 6 : 2);
    for (int at = 0; at < count; ++at) {
      formula.parts.push_back(randomFormula(dice_.chance(30) ? depth - 1 : 0));
      formula.parts.back().atom = (formula.atom + at) % kAtoms;
    }
    const bool entails = formula.kind == Formula::Kind::Entailment;
    formula.most = entails ? 1 + dice_.below(count - 1) : dice_.below(count + 1);
    formula.least = entails ? 1 + dice_.below(formula.most) : dice_.below(formula.most + 1);
    return formula;
  }

  void change(bool satisfiable) {
    const int atom = dice_.below(kAtoms);
    const Literal literal{atom, satisfiable ? (model_ >> atom & 1U) != 0 : dice_.chance(50)};
    const bool adds = pushed_.insert(literal).second;
    if (!adds) pushed_.erase(literal);
    log_ += (adds ? "+ " : "- ") + textOf(literal) + "\n";
    ASSERT_TRUE(accepted(engine_.commit((adds ? push : withdraw)(textOf(literal) + ".")))) << log_;
  }

  [[nodiscard]] Literals deduced() const {
    Literals known = pushed_;
    for (std::size_t size = ~std::size_t{0}; std::exchange(size, known.size()) != known.size();) {
      for (const Formula& formula : theory_) Deducer(known).use(formula, true);
    }
    return known;
  }

  [[nodiscard]] bool holdsInEveryModel(Literal literal) const {
    for (unsigned row = 0; row < 1U << kAtoms; ++row) {
      const auto fits = [&](Literal one) { return ((row >> one.first & 1U) != 0) == one.second; };
      const auto holds = [&](const Formula& formula) { return holdsIn(formula, row); };
      if (!fits(literal) && std::ranges::all_of(pushed_, fits) && std::ranges::all_of(theory_, holds)) return false;
    }
    return true;
  }

  Lines ask(const std::string& goal, std::size_t& warnings) {
    QueryOptions options{.warn = [&](const Diagnostic&) { ++warnings; }};
    if (dice_.chance(75)) options.strategy = dice_.pick(std::array{Strategy::Breadth, Strategy::Depth, Strategy::Cost});
    if (dice_.chance(50)) engine_.flushMemos();
    Lines answers;
    engine_.query(goal, options, [&](const RowView& row) {
      std::string line;
      row.appendTo(line);
      EXPECT_TRUE(answers.insert(line).second) << line << log_;
    });
    return answers;
  }

  void checkProof(Literal literal, bool found) {
    const Explanation proof = engine_.why(FactLine{textOf(literal)});
    EXPECT_EQ(proof.holds, found) << textOf(literal) << log_;
    ASSERT_FALSE(proof.sentences.empty());
    for (const std::string& sentence : proof.sentences)
      EXPECT_EQ(sentence.find("link "), std::string::npos) << sentence;
  }

  void check() {
    const Literals known = deduced();
    std::size_t warnings = 0;
    const Lines all = ask("P(?x)", warnings);
    const int atom = dice_.below(kAtoms);
    warnings = 0;
    const Lines own = ask(textOf({atom, true}), warnings);
    EXPECT_TRUE(own.size() < 2 || warnings != 0) << "a contradiction is not reported" << log_;
    for (int bits = 0; bits < 2 * kAtoms; ++bits) {
      const Literal literal{bits / 2, bits % 2 == 0};
      const bool found = all.contains(textOf(literal) + ".");
      EXPECT_TRUE(!found || holdsInEveryModel(literal)) << "unsound: " << textOf(literal) << log_;
      EXPECT_TRUE(found || !known.contains(literal)) << "not found: " << textOf(literal) << log_;
      EXPECT_TRUE(depth_ > 1 || found == known.contains(literal)) << "no rule allows " << textOf(literal) << log_;
      if (literal.first != atom) continue;
      EXPECT_EQ(own.contains(textOf(literal) + "."), found) << textOf(literal) << log_;
      checkProof(literal, found);
    }
  }

  Dice dice_;
  int depth_;
  Engine engine_{{.idleAntecedents = dice_.chance(80)}};
  unsigned model_ = 0;
  std::vector<Formula> theory_;
  Literals pushed_;
  std::string log_ = "\n";
};

TEST(SnepslogProperty, FlatTheoriesGiveJustWhatTheRulesOfInferenceAllow) {
  forEachSeed(30, [](unsigned seed) { TheoryScenario(seed, 1).run(); });
}

TEST(SnepslogProperty, NestedTheoriesAreSoundAndGiveWhatTheRulesAllow) {
  forEachSeed(15, [](unsigned seed) { TheoryScenario(seed, 3).run(); });
}

}  // namespace
}  // namespace retex::test
