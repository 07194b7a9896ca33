#pragma once

#include <cstdint>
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
  enum class Side : std::uint8_t { Body, Head };

  bool atReduction();
  Reduction parseReduction();
  /// In a head, an item that starts with `if` chooses between heads, not between values.
  std::vector<Item> parseItems(Side side);
  Item parseItem(Side side);
  void parseChoice(Item& item);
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
