#pragma once

#include <string>
#include <string_view>

#include "rete/program/program.h"
#include "rete/terms/terms.h"

// Jena's rule language. Each function throws `Error` for bad syntax. Names are left for the compiler to resolve.
namespace retex::parser {

/// The file that a diagnostic names for a goal.
inline constexpr std::string_view kGoalFile = "<goal>";

rete::Program readRuleFile(rete::Terms& terms, const std::string& path);
/// Never looks at the disk.
rete::Program readRuleFile(rete::Terms& terms, const SentFile& file);
/// A file and all that it includes, by their paths from its folder.
Files gatherRuleFiles(const std::string& path);
/// `@include` looks beside a file called `name`.
rete::Program parseRules(rete::Terms& terms, const std::string& name, std::string_view text);
/// A rule body, with or without a full stop, as a rule with no head. Jena's predefined prefixes are always known.
rete::Rule parseGoal(rete::Terms& terms, std::string_view goal, const rete::Prefixes& prefixes);

}  // namespace retex::parser
