#pragma once

#include <vector>

#include "rete/compile/checked_rule.h"

// The passes over one rule, in the order in which `compile` runs them. Each throws `Error` for a faulty rule.
namespace retex::rete {

/// Resolves names, expands the builtins that are not pure functions, and unnests. Afterwards each variable inside a
/// `noValue` or an aggregate is either bound by the rule or hidden and local to that step.
std::vector<CheckedRule> resolveNames(const CompileContext& context, const Rule& rule, const CheckedRule& blank);

/// Makes each temporal condition a pattern of a hidden relation, and gives the plain rules that fill those.
std::vector<CheckedRule> lowerTemporalConditions(const CompileContext& context, CheckedRule& rule);

/// Sets `key` and `start`, and takes `once` and `settle` out of the body.
void findKey(CheckedRule& rule);

/// Leaves only constants and variables as arguments, by adding steps that pack and unpack compounds.
void flattenCompounds(CheckedRule& rule);

/// Checks that each variable is bound before it is needed. A condition of a plain rule waits for its variables.
/// Those of a backward rule's head count as bound.
void orderSteps(const CompileContext& context, CheckedRule& rule);

/// Checks arguments against the declared types, and adds a check at run time where the type is not known.
void checkTypes(const CompileContext& context, CheckedRule& rule);

}  // namespace retex::rete
