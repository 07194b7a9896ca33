#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "parser/meld/expander.h"
#include "parser/meld/expression_checker.h"

namespace retex::parser::meld {

/// Checks one rule or axiom, and rewrites it to the shape of the intermediate form: expressions are expanded and typed,
/// a name means one variable, patterns hold no computation, and each condition follows what binds its variables.
class ClauseChecker {
 public:
  ClauseChecker(rete::Terms& terms, Types& types, const Definitions& definitions, Expander& expander,
                ExpressionChecker& expressions)
      : terms_(terms), types_(types), definitions_(definitions), expander_(expander), expressions_(expressions) {}

  /// Throws `Error` at the first fault.
  void check(Clause& clause) &&;

 private:
  /// A body that is being put in order.
  struct Body {
    Scope& scope;
    std::vector<Item> placed;
    std::vector<Expression> waiting;  ///< Conditions with a variable that is not yet bound.
  };

  void checkSelector(Reduction& selector, const Scope& scope);
  void addEveryNode(Clause& axiom, Scope& scope);

  void checkBody(std::vector<Item>& items, Scope& scope);
  static void failIfWaiting(const Body& body);
  [[nodiscard]] bool isFact(const Item& item) const;
  void checkPattern(Item& item, Body& body);
  void checkHome(Expression& node, Type* type, Body& body);
  void checkPatternArgument(Expression& argument, Type* type, Body& body);
  void placeConditions(Body& body);
  bool place(Expression& condition, Body& body);
  void assign(Expression target, Expression value, Body& body);

  void checkHead(std::vector<Item>& items, const Scope& scope);
  /// False if the item does nothing.
  bool checkHeadItem(Item& item, const Scope& scope);
  bool checkDirective(Item& item, const Scope& scope);
  void checkAssignment(Item& item, Scope scope);
  void checkChoice(Item& item, Scope scope);
  void checkExists(Item& item, Scope scope);
  void checkForEach(Item& item, const Scope& outer);
  Type* checkAccumulator(Reduction& accumulator, const Scope& scope);

  const Predicate& predicateOf(const Item& item);
  [[nodiscard]] bool isOne(const Item& item) const;
  void bind(Expression& target, Type* type, Scope& scope);
  Expression newVariable(const rete::Place& place);

  rete::Terms& terms_;
  Types& types_;
  const Definitions& definitions_;
  Expander& expander_;
  ExpressionChecker& expressions_;
  std::optional<Expression> home_;  ///< The first argument of the first pattern, as it is written.
  std::set<std::string> usedNames_;
  std::size_t newNames_ = 0;
  std::size_t headAssignments_ = 0;
};

}  // namespace retex::parser::meld
