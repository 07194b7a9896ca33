#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <tuple>
#include <utility>

#include "rete/eval/profiler.h"

namespace retex::rete {

struct Limits {
  std::uint64_t maxSteps = 0;   ///< 0: none.
  std::uint64_t maxMemory = 0;  ///< 0: none.
  std::function<bool(std::uint64_t steps)> progress;
};

/// Counts the work of a commit, and stops it with an `Error` that names the rules which were running.
class Budget {
 public:
  explicit Budget(Limits limits) : limits_(std::move(limits)) {}

  /// `origin` must live until the next `start`.
  void step(const Origin* origin) {
    recent_[steps_ % recent_.size()] = origin;
    if (++steps_ >= nextCheck_) check();
  }
  /// Many at once. `origin` made the last.
  void steps(const Origin* origin, std::uint64_t count) { steps({&origin, 1}, count); }
  /// The same for several rules, of which there is at least one.
  void steps(std::span<const Origin* const> origins, std::uint64_t count) {
    const std::uint64_t noted = std::min<std::uint64_t>(count, recent_.size());
    steps_ += count - noted;
    for (std::uint64_t at = 0; at < noted; ++at) {
      recent_[steps_++ % recent_.size()] = origins[at < origins.size() ? at : 0];
    }
    if (steps_ >= nextCheck_) check();
  }
  /// Work that is no step, such as reading a fact or trying a row that does not match.
  void tick(std::uint64_t amount = 1) {
    ticks_ += amount;
    if (ticks_ >= kTicksPerPoll) poll();
  }

  /// Memory has grown by more than the steps tell. The next step or tick looks at it.
  void pollSoon() {
    if (limits_.maxMemory != 0) std::tie(ticks_, nextCheck_) = std::pair(kTicksPerPoll, 0);
  }

  void startProfiling() { profiler_ = std::make_unique<Profiler>(); }
  [[nodiscard]] Profiler* profiler() const { return profiler_.get(); }
  /// While it lives, work is this rule's, except for that of other charges within.
  class Charge {
   public:
    Charge(Budget& budget, const Origin* rule) : budget_(budget) {
      if (budget.profiler_) outer_ = budget.profiler_->switchTo(&budget.profiler_->accountOf(*rule), budget.steps_);
    }
    Charge(const Charge&) = delete;
    Charge& operator=(const Charge&) = delete;
    ~Charge() {
      if (budget_.profiler_) budget_.profiler_->switchTo(outer_, budget_.steps_);
    }

   private:
    Budget& budget_;
    Profiler::Account* outer_ = nullptr;
  };

  void start();
  Limits exchangeLimits(Limits limits) { return std::exchange(limits_, std::move(limits)); }
  [[nodiscard]] std::uint64_t stepsLeft() const {
    return limits_.maxSteps == 0 ? ~std::uint64_t{0}
                                 : limits_.maxSteps - std::min(limits_.maxSteps, steps_ - firstStep_);
  }
  [[nodiscard]] std::uint64_t totalSteps() const { return steps_; }

 private:
  static constexpr std::uint64_t kStepsPerPoll = 1 << 14;
  static constexpr std::uint64_t kTicksPerPoll = 1 << 15;

  void check();
  void scheduleCheck();
  void poll();
  [[noreturn]] void stop(const std::string& cause) const;

  Limits limits_;
  std::unique_ptr<Profiler> profiler_;
  std::uint64_t steps_ = 0;
  std::uint64_t firstStep_ = 0;
  std::uint64_t nextCheck_ = 0;
  std::uint64_t nextPoll_ = kStepsPerPoll;
  std::uint64_t ticks_ = 0;
  std::array<const Origin*, 64> recent_{};
  std::chrono::steady_clock::time_point lastProgress_ = std::chrono::steady_clock::now();
};

/// An error at the first of these rules: `cause`, then the name of each.
Diagnostic blame(const std::string& cause, std::span<const Origin* const> rules);

}  // namespace retex::rete
