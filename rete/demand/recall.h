#pragma once

#include "rete/compile/checked_rule.h"

// A rule of recall concludes only what is already there. It makes each look at its relation a question.
namespace retex::rete {

/// The relation is empty for triples.
Rule recallRule(std::string relation, std::size_t arity, const Place& place);
bool isRecall(const CheckedRule& rule);

}  // namespace retex::rete
