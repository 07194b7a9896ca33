#include "rete/demand/recall.h"

#include <fmt/core.h>

#include <algorithm>

#include "rete/program/steps.h"

namespace retex::rete {
namespace {

constexpr const char* kName = "recall";

}  // namespace

Rule recallRule(std::string relation, std::size_t arity, const Place& place) {
  Step fact = pattern(std::move(relation), {}, place);
  for (std::size_t at = 0; at < arity; ++at) fact.arguments.push_back(Expr::named(fmt::format("?a{}", at + 1)));
  return {.name = kName, .body = {fact}, .head = {fact}, .backward = true, .place = place};
}

bool isRecall(const CheckedRule& rule) {
  const auto same = [](const Expr& left, const Expr& right) {
    return left.isVariable() && left.variable == right.variable;
  };
  return rule.origin->name == kName && rule.backward && rule.body.size() == 1 && rule.head.size() == 1 &&
         rule.body[0].kind == rule.head[0].kind && rule.body[0].name == rule.head[0].name &&
         std::ranges::equal(rule.body[0].arguments, rule.head[0].arguments, same);
}

}  // namespace retex::rete
