#pragma once

#include "retex/engine.h"
#include "tools/common/console.h"

// The lines that `retex` prints to standard output.
namespace retex::tools {

void printRow(Console& console, const RowView& row);

/// `commit N`, its external calls, and its changes as `+` and `-` lines.
void printCommit(Console& console, const Commit& commit, const Delta& delta);

/// The key of each transaction, and the rules whose results can depend on the order of commits.
void printRuleNotes(Console& console, const Outline& outline);

}  // namespace retex::tools
