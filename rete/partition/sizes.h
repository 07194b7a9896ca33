#pragma once

#include <span>

#include "rete/compile/checked_rule.h"
#include "rete/partition/census.h"

namespace retex::rete {

/// A guess at the matches of a pattern, or at the tokens of a rule.
struct Size {
  double rows = 1;
  /// By variable: the chance that two of them agree in it.
  std::map<std::string, double> collisions;
};

/// Guesses how large tables will be, from the pushed facts and the rules. A wrong guess costs memory, and changes no
/// answer.
class Sizes {
 public:
  Sizes(Terms& terms, const Census& census, std::span<const CheckedRule> rules);

  [[nodiscard]] Size of(const Step& pattern) const;

 private:
  struct Guess {
    double rows = 0;
    bool grows = false;              ///< It rests on a recursion, so it has many times `rows`.
    std::vector<double> collisions;  ///< By column.
    const Sample* sample = nullptr;
  };

  [[nodiscard]] const Guess& guessFor(const Step& pattern) const;
  /// Without growth.
  [[nodiscard]] Size bare(const Step& pattern) const;
  void follow(const CheckedRule& rule, bool recursive);

  const Terms& terms_;
  std::map<std::string, Guess> tables_;
  Guess triples_;
  Guess unknown_;
  double predicateCollisions_ = 0;
};

}  // namespace retex::rete
