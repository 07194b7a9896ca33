#pragma once

#include <string>
#include <utility>
#include <vector>

#include "parser/meld/definitions.h"
#include "parser/meld/meld.h"

namespace retex::parser::meld {

/// Writes out constants, `@argN` and `fun`s, and gives the variable of each `let` a name of its own. No result is
/// higher than `kMaxNesting`. Each function throws `Error`.
class Expander {
 public:
  Expander(rete::Terms& terms, Definitions& definitions, const MeldSettings& settings)
      : terms_(terms), definitions_(definitions), settings_(settings) {}

  void expand(Expression& expression);
  /// The body of a function, whose parameters are `Local`s that have their types.
  Expression expandAlone(const ValueDefinition& function);

 private:
  /// From variables as they are written to their `Local`s, innermost last.
  using Locals = std::vector<std::pair<std::string, Expression>>;

  void expand(Expression& expression, Locals& locals, std::size_t depth);
  void expandLet(Expression& let, Locals& locals, std::size_t depth);
  void expandConstant(Expression& use, std::size_t depth);
  void expandCall(Expression& call, const ValueDefinition& function, std::size_t depth);
  Expression writeOut(const ValueDefinition& definition, const rete::Place& use, Locals& locals, std::size_t depth);
  Locals parametersOf(const ValueDefinition& function);
  Expression newLocal(const std::string& name, const rete::Place& place);
  const ValueDefinition& constantOf(const Expression& use);
  Expression argumentOf(const Expression& use);

  rete::Terms& terms_;
  Definitions& definitions_;
  const MeldSettings& settings_;
  ByName<ValueDefinition> supplied_;          ///< The settings' constants, once used.
  std::vector<const ValueDefinition*> open_;  ///< Those that are being written out.
  rete::Place outermostUse_;
  std::size_t localCount_ = 0;
  std::size_t written_ = 0;  ///< Expressions that the program's text has, and that definitions have added to it.
  std::size_t added_ = 0;
};

}  // namespace retex::parser::meld
