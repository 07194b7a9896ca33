#pragma once

#include <optional>

#include "parser/snepslog/syntax.h"
#include "parser/snepslog/term_parser.h"

namespace retex::parser::snepslog {

/// The grammar of statements. Keywords are read in any letter case.
class WffParser {
 public:
  WffParser(rete::Terms& terms, Scanner& scanner) : scanner_(scanner), terms_(terms, scanner) {}

  /// A goal is a question whatever its end, which it may lack, and may join formulas with commas.
  Statement parseStatement(bool isGoal);

 private:
  Wff parseWff();
  Wff parseJoined(std::string_view word, Wff (WffParser::*parseOperand)());
  Wff parseDisjunction() { return parseJoined("or", &WffParser::parseConjunction); }
  Wff parseConjunction() { return parseJoined("and", &WffParser::parseUnary); }
  Wff parseUnary();
  Wff parseForAll();
  std::optional<Wff> parseConnective(std::string_view word);
  Wff parseBounds(bool isThresh);
  std::vector<Wff> parseSet();
  std::size_t parseCount();
  std::optional<std::size_t> parseArrow(std::size_t antecedents);
  bool acceptWord(std::string_view keyword);
  void expect(char token);

  Scanner& scanner_;
  TermParser terms_;
};

}  // namespace retex::parser::snepslog
