#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "parser/facts/changes.h"
#include "retex/engine.h"
#include "tools/common/console.h"
#include "tools/common/program.h"
#include "tools/common/progress.h"
#include "tools/common/run_flags.h"
#include "tools/common/simulated_outside.h"

namespace retex::tools {

/// Takes an engine through the files and then the changes, against a simulated outside, and reports on standard error.
/// It is meant to last until the process ends, and leaves the engine's memory for the system to reclaim.
class Runner {
 public:
  /// Throws `Error` if the changes file cannot be opened.
  Runner(const RunSettings& settings, Console& console);
  Runner(const Runner&) = delete;
  Runner& operator=(const Runner&) = delete;
  ~Runner();

  Engine& engine() { return *engine_; }

  /// Commit 0.
  Commit load(std::span<const std::string> files);
  /// Goes on after a refused commit. Throws `Error` at a line that is no instruction.
  /// `afterLoad` is called after each commit that had a `load`.
  void applyChanges(const std::function<void()>& afterLoad = {});
  /// Applies changes up to a commit that is still to come or was the last, and calls `look` while the facts are as that
  /// left them. Only the last call counts. Throws `Error` if there is no such commit.
  void lookAt(std::uint64_t number, const std::function<void()>& look);
  /// Prints the profile and statistics, if they were asked for. The status says whether any commit was refused.
  ExitStatus finish();

 private:
  bool readBatch(Batch& batch);
  /// Passes on `refuse` and `allow` lines, and returns whether there were any.
  bool instructOutside(const Batch& batch);
  Commit commit(const Batch& batch);
  void report(const Commit& commit);
  void reportStats();

  Console& console_;
  Progress progress_;
  std::shared_ptr<SimulatedOutside> outside_ = std::make_shared<SimulatedOutside>();
  std::optional<parser::ChangesReader> changes_;
  std::unique_ptr<Engine> engine_;
  bool wantsStats_;
  bool wantsProfile_;
  bool flushesEachCommit_;
  bool anyRefused_ = false;
  std::uint64_t lastCommit_ = 0;
};

}  // namespace retex::tools
