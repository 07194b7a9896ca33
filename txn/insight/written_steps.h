#pragma once

#include <span>
#include <string>

#include "txn/instances/script.h"

namespace retex::txn {

// From the steps that the compiler has made back to those that the user wrote.

/// A step or a fact as a reader would write it: with the values of its variables, and without the compiler's suffixes.
std::string show(const rete::Terms& terms, const Action& action, const Values& bindings,
                 const rete::Compiled& compiled);
std::string show(const rete::Terms& terms, rete::Relation relation, Tuple pattern, const rete::Compiled& compiled);
std::string show(const rete::Terms& terms, Term value, const rete::Prefixes& prefixes);
/// A pattern has its functors as they were written.
std::string show(const rete::Terms& terms, const Script& script, std::size_t step, const Values& bindings,
                 const rete::Compiled& compiled);

/// False for the steps that the compiler adds.
bool isWritten(const Action& action);
/// A pattern of a `rete::linkRelation`, which stands for some of the conditions of a written rule.
bool isLink(const Action& action);
/// A pattern whose facts a clock derives from the operands of its temporal condition.
bool isClockPart(const Action& action);
/// The relation that the user wrote, where a forward rule of a hybrid file reads a copy of the triples.
rete::Relation writtenRelation(const Action& action);

/// The `Unpack` steps that take apart the functors in the pattern at `step`. None for any other step.
std::span<const Action> functorsOf(const Script& script, std::size_t step);

/// `now` as a pattern: the times that its node keeps. Any other step stays as it is.
rete::Step withStoredTime(const rete::Compiled& compiled, const rete::Step& step, std::size_t node,
                          std::span<const std::string> boundBefore);

}  // namespace retex::txn
