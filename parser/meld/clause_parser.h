#pragma once

#include <vector>

#include "parser/meld/expression_parser.h"

namespace retex::parser::meld {

/// Reads rules and axioms. Bodies and heads share one grammar: the checker tells what may stand where.
class ClauseParser {
 public:
  ClauseParser(rete::Terms& terms, Tokens& tokens) : tokens_(tokens), expressions_(terms, tokens) {}

  /// With its full stop. Throws `Error`.
  Clause parse();

 private:
  bool atReduction();
  Reduction parseReduction();
  std::vector<Item> parseItems();
  Item parseItem();
  void parseExists(Item& item);
  void parseComprehension(Item& item);
  void parseAggregate(Item& item);
  std::vector<Expression> parseVariables();
  void parseLocalsAndBody(Item& item);
  std::vector<Item> parseInnerHead();

  Tokens& tokens_;
  ExpressionParser expressions_;
};

}  // namespace retex::parser::meld
