#pragma once

#include <string>

#include "retex/engine.h"
#include "tools/common/runner.h"

// The answers of a goal on files.
namespace retex::tools {

/// As the engine has them now. Says whether the goal had any.
bool printAnswers(Engine& engine, const std::string& goal, Console& console);

/// Throws `UsageError` if `--at` or `--since` is not the number of a commit.
void checkCommitFlags();
/// Applies the changes as far as `--at` and `--since` need them, and prints what those ask for. The files are loaded.
void printAnswersInTime(Runner& runner, const std::string& goal, Console& console);

}  // namespace retex::tools
