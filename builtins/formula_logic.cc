#include <array>
#include <string>
#include <utility>

#include "builtins/topics.h"

// The comparisons and the booleans of weighted rules.
namespace retex::builtins {
namespace {

bool truthOf(const rete::Terms& terms, std::string_view symbol, rete::Tuple operands, std::size_t at) {
  if (terms.kind(operands[at]) == rete::TermKind::Boolean) return terms.asBoolean(operands[at]);
  throw rete::EvaluationError("a value that is neither true nor false in " + printOperation(terms, symbol, operands));
}

}  // namespace

void addFormulaLogic(rete::Functors& functors) {
  using rete::Terms;
  using rete::Tuple;
  constexpr auto kComparisons = std::to_array<std::pair<const char*, const char*>>(
      {{"<", "lessThan"}, {"<=", "le"}, {">", "greaterThan"}, {">=", "ge"}, {"==", "equal"}, {"!=", "notEqual"}});
  // `<` passes or fails, and `<?` gives true or false.
  for (const auto& [symbol, name] : kComparisons) {
    const rete::Functor& comparison = functors[symbol] = functors.at(name);
    functors[std::string(symbol) + '?'] = function(
        3, 3, [passes = comparison.call](Terms& terms, Tuple in) { return terms.boolean(passes(terms, in, {})); });
  }
  functors["="] = function(2, 2, [](const Terms&, Tuple in) { return in[0]; });
  functors["!"] = function(2, 2, [](Terms& terms, Tuple in) { return terms.boolean(!truthOf(terms, "!", in, 0)); });
  functors["&&"] = function(3, 3, [](Terms& terms, Tuple in) {
    return terms.boolean(truthOf(terms, "&&", in, 0) && truthOf(terms, "&&", in, 1));
  });
  functors["||"] = function(3, 3, [](Terms& terms, Tuple in) {
    return terms.boolean(truthOf(terms, "||", in, 0) || truthOf(terms, "||", in, 1));
  });
}

}  // namespace retex::builtins
