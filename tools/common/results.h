#pragma once

#include <string>
#include <string_view>

#include "retex/engine.h"
#include "tools/common/console.h"

// What `retex` prints of facts and commits, whether the engine is its own or a daemon's.
namespace retex::tools {

void printRow(Console& console, const RowView& row);

/// `commit N` or `commit N refused`, and its external calls. Each line starts with `margin`.
void printCommitHead(Console& console, const Commit& commit, std::string_view margin = {});
/// A `+` or `-` line.
void printChange(Console& console, bool added, std::string_view fact);
/// The head of the commit, and then its changes.
void printCommit(Console& console, const Commit& commit, const Delta& delta);
/// To standard error: what the commit's rules printed, its warnings and its errors.
void reportCommit(Console& console, const Commit& commit);

/// `NAME (FILE:LINE)`, or only `FILE:LINE` for a rule that has no name and is at that line.
std::string ruleAndPlace(const std::string& name, const std::string& file, std::size_t line);

/// A line of `--stats` or of `status`.
std::string namedValue(std::string_view name, std::string_view value);

/// The key of each transaction, and the priority of each linear rule.
void printKeys(Console& console, const Outline& outline);
/// A line for each relation that is computed on demand.
void printOnDemand(Console& console, const Outline& outline);

}  // namespace retex::tools
