#pragma once

#include <string_view>
#include <vector>

#include "parser/meld/syntax.h"
#include "parser/meld/tokens.h"
#include "rete/terms/terms.h"

namespace retex::parser::meld {

/// Reads expressions, none higher than `kMaxNesting`. A fact reads as a call. Each function throws `Error`.
class ExpressionParser {
 public:
  ExpressionParser(rete::Terms& terms, Tokens& tokens) : terms_(terms), tokens_(tokens) {}

  Expression parse();
  Expression parseCall();
  Expression parseVariable();

 private:
  /// Takes the operators that bind at least as tightly as `level`. In the value of a `let`, `in` is not one of them.
  Expression parseOperators(int level, bool inLet);
  Expression parseUnary(bool inLet);
  Expression parsePrimary();
  Expression parseWord();
  Expression parseAt();
  Expression parseNumber(std::string_view sign, rete::Place place);
  Expression parseList();
  Expression parseIf();
  Expression parseLet();
  std::vector<Expression> parseArguments();

  rete::Terms& terms_;
  Tokens& tokens_;
};

TypeName parseTypeName(Tokens& tokens);

}  // namespace retex::parser::meld
