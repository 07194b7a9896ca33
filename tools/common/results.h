#pragma once

#include <string>
#include <string_view>

#include "retex/engine.h"
#include "tools/common/console.h"

// What `retex` prints of facts and commits, whether the engine is its own or a daemon's.
namespace retex::tools {

void printRow(Console& console, const RowView& row);

/// `commit N` or `commit N refused`, and its external calls.
void printCommitHead(Console& console, const Commit& commit);
/// A `+` or `-` line.
void printChange(Console& console, bool added, std::string_view fact);
/// The head of the commit, and then its changes.
void printCommit(Console& console, const Commit& commit, const Delta& delta);
/// To standard error: what the commit's rules printed, its warnings and its errors.
void reportCommit(Console& console, const Commit& commit);

/// A line of `--stats` or of `status`.
std::string namedValue(std::string_view name, std::string_view value);

/// The key of each transaction, and the rules whose results can depend on the order of commits.
void printRuleNotes(Console& console, const Outline& outline);

}  // namespace retex::tools
