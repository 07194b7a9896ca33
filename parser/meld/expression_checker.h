#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "parser/meld/definitions.h"
#include "rete/terms/terms.h"

namespace retex::parser::meld {

struct Binding {
  std::string name;  ///< In the intermediate form.
  Type* type = nullptr;
};

/// The variables that are bound, by their names as written. `@host` is the rule's node.
using Scope = ByName<Binding>;

/// The first variable in an expanded expression that the scope lacks, or null.
const Expression* firstUnbound(const Expression& expression, const Scope& scope);
[[noreturn]] void failUnbound(const Expression& unbound, const Scope& scope);

/// Gives each part of an expanded expression its type, and each variable its name. Each function throws `Error`.
class ExpressionChecker {
 public:
  ExpressionChecker(const rete::Terms& terms, Types& types, Definitions& definitions)
      : terms_(terms), types_(types), definitions_(definitions) {}

  void check(Expression& expression, Type* wanted, const Scope& scope);
  /// Of a list or a struct that has the wanted type, without looking at its operands.
  std::vector<Type*> operandTypes(Expression& expression, Type* wanted);

 private:
  struct Signature {
    std::vector<Type*> operands;
    Type* result = nullptr;
  };

  void checkLet(Expression& let, Type* wanted, const Scope& scope);
  void require(Expression& expression, Type* found, Type* wanted);
  Type* typeOfLiteral(rete::Term term);
  Signature signatureOfOperation(const Expression& expression);
  Signature signatureOfCall(const Expression& call);
  const std::vector<TypeName>& libraryTypes(const Expression& call);

  const rete::Terms& terms_;
  Types& types_;
  Definitions& definitions_;
  ByName<Type*> locals_;
  ByName<std::vector<TypeName>> library_;  ///< The types of each function's arguments, and then of its result.
};

}  // namespace retex::parser::meld
