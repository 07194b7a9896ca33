#pragma once

#include "parser/snepslog/evidence.h"

namespace retex::parser::snepslog {

/// Turns assertions into backward rules, by the rules of inference of their connectives.
class Conclusions {
 public:
  /// `individuals` is the relation over which a variable ranges if neither a condition nor the question gives it a
  /// value.
  Conclusions(Atoms& atoms, Evidence& evidence, std::string individuals)
      : atoms_(atoms), evidence_(evidence), individuals_(std::move(individuals)) {}

  /// The formula has this truth wherever `given` matches.
  void draw(const Wff& wff, bool truth, const Steps& given);
  [[nodiscard]] bool usesIndividuals() const { return usesIndividuals_; }

 private:
  void drawFromRange(const Wff& range, bool inside, const Steps& given);
  void drawWhen(const Wff& wff, bool truth, const Steps& given, const Ways& ways);
  void conclude(const rete::Step& head, const Steps& given);

  Atoms& atoms_;
  Evidence& evidence_;
  std::string individuals_;
  bool usesIndividuals_ = false;
};

}  // namespace retex::parser::snepslog
