#include "parser/rule_size.h"

#include <fmt/core.h>

#include "parser/text/limits.h"

namespace retex::parser {
namespace {

std::size_t termCount(const std::vector<rete::Expr>& exprs) {
  std::size_t count = exprs.size();
  for (const rete::Expr& expr : exprs) count += termCount(expr.arguments);
  return count;
}

std::size_t termCount(const std::vector<rete::Step>& steps) {
  std::size_t count = 0;
  for (const rete::Step& step : steps) count += termCount(step.arguments) + termCount(step.body);
  return count;
}

}  // namespace

void checkColumnCount(const rete::Declaration& declaration) {
  if (declaration.columns.size() <= kMaxColumns) return;
  throw Error(declaration.place.error(fmt::format("a relation can have at most {} columns", kMaxColumns)));
}

void checkSize(const rete::Rule& rule) {
  if (termCount(rule.body) > kMaxBodyTerms) {
    throw Error(rule.place.error(fmt::format("the body of a rule can have at most {} terms", kMaxBodyTerms)));
  }
  for (const rete::Rule& nested : rule.nested) checkSize(nested);
}

void checkSize(const rete::Program& program) {
  for (const rete::Declaration& declaration : program.declarations) checkColumnCount(declaration);
  for (const rete::Rule& rule : program.rules) checkSize(rule);
}

}  // namespace retex::parser
