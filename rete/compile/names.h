#pragma once

#include <string_view>

#include "rete/compile/checked_rule.h"

// Looks up one name, and checks its use. Each function throws `Error` with the step's place.
namespace retex::rete {

/// A builtin that the compiler expands, since it is no pure function of its arguments.
struct SpecialForm {
  enum class Use : std::uint8_t { Body, Head, Either };
  std::string_view name;
  Use use;
  std::size_t minArguments;
  std::size_t maxArguments;
};

/// The special form that `step` names, or null. A declaration of the same name wins.
const SpecialForm* specialForm(const CompileContext& context, const Step& step, SpecialForm::Use use);
bool isReservedName(std::string_view name);

/// Makes a `Named` step a `Match`, and checks the relation of a `Match`, an `Insert` or a `Delete`.
Step resolvePattern(const CompileContext& context, Step step);
/// Makes a `Named` step a `Match`, an `External` or a `Compute`, with its outputs last.
Step resolveCondition(const CompileContext& context, Step step);

}  // namespace retex::rete
