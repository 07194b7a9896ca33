#pragma once

#include <optional>
#include <vector>

#include "parser/jena/term_parser.h"

namespace retex::parser::jena {

/// Parses rules and goals. Each function throws `Error`.
class RuleParser {
 public:
  RuleParser(rete::Terms& terms, Scanner& scanner, const rete::Prefixes& prefixes)
      : scanner_(scanner), terms_(terms, scanner, prefixes) {}

  /// The rule that starts at the cursor.
  rete::Rule parseRule();
  /// All the rest of the text, as a body.
  rete::Rule parseGoal();

 private:
  /// What stands on one side of the arrow.
  struct Side {
    std::vector<rete::Step> steps;
    std::vector<rete::Rule> rules;
    std::optional<std::size_t> ampersand;  ///< The offset of the first.
  };

  rete::Rule parseRuleAtAnyDepth();
  void parseName(rete::Rule& rule);
  Side parseSide();
  [[nodiscard]] bool atSideEnd() const;
  void parseEnd(const rete::Rule& rule, bool bracketed);
  void setBody(rete::Rule& rule, Side body) const;
  void setHead(rete::Rule& rule, Side head) const;

  Scanner& scanner_;
  TermParser terms_;
};

}  // namespace retex::parser::jena
