#pragma once

#include <string>

#include "rete/program/functor.h"
#include "rete/program/steps.h"

// What decides whether a flat step can run.
namespace retex::rete {

/// The first variable that `step` needs and `bound` lacks, or null. `ofRule` has those that are local to no step.
const Expr* firstMissing(const Step& step, const Variables& bound, const Variables& ofRule);
/// Makes `sum(?a, 1, ?b)`, with only `?b` bound, a call of the functor `sum for 0`. False if there is no such functor.
bool solveForMissing(const Functors& functors, Step& step, const Variables& bound);
Variables boundSet(std::span<const Step> steps);
/// Those that are local to no step.
Variables variablesOfRule(std::span<const Step> body, std::span<const Step> head);
/// Those of heads that a question can give: all but the value of a contribution.
Variables askableVariables(std::span<const Step> heads);
/// As the user wrote it.
std::string writtenName(const Expr& variable);

}  // namespace retex::rete
