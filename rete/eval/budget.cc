#include "rete/eval/budget.h"

#include <fmt/format.h>
#include <malloc.h>

#include <algorithm>
#include <vector>

#include "rete/base/process_memory.h"

namespace retex::rete {
namespace {

constexpr std::chrono::milliseconds kProgressInterval{50};

/// What is free but still resident does not count.
bool usesMoreThan(std::uint64_t bytes) {
  if (processMemory().residentBytes <= bytes) return false;
  malloc_trim(0);
  return processMemory().residentBytes > bytes;
}

}  // namespace

Diagnostic blame(const std::string& cause, std::span<const Origin* const> rules) {
  std::vector<const Origin*> distinct;
  std::string names;
  for (const Origin* rule : rules) {
    if (std::ranges::find(distinct, rule) != distinct.end()) continue;
    names += fmt::format("{}'{}'", distinct.empty() ? "" : ", ", rule->name);
    distinct.push_back(rule);
  }
  if (distinct.empty()) return Place().error(cause);
  return distinct[0]->place.error(fmt::format("{}, in rule{} {}", cause, distinct.size() > 1 ? "s" : "", names));
}

void Budget::start() {
  firstStep_ = steps_;
  if (profiler_) profiler_->forgetAddresses();
  scheduleCheck();
}

void Budget::scheduleCheck() {
  const bool stopsFirst = limits_.maxSteps != 0 && limits_.maxSteps < nextPoll_ - firstStep_;
  nextCheck_ = stopsFirst ? firstStep_ + limits_.maxSteps + 1 : nextPoll_;
}

void Budget::check() {
  if (limits_.maxSteps != 0 && steps_ - firstStep_ > limits_.maxSteps) {
    stop(fmt::format("the commit passed the limit of {} steps (--max-steps)", limits_.maxSteps));
  }
  nextPoll_ = steps_ + kStepsPerPoll;
  scheduleCheck();
  poll();
}

void Budget::poll() {
  ticks_ = 0;
  if (limits_.maxMemory != 0 && usesMoreThan(limits_.maxMemory)) {
    stop(fmt::format("the commit passed the memory limit of {:.0f} MiB (--max-memory)",
                     static_cast<double>(limits_.maxMemory) / (1 << 20)));
  }
  const auto now = std::chrono::steady_clock::now();
  if (!limits_.progress || now - lastProgress_ < kProgressInterval) return;
  lastProgress_ = now;
  if (!limits_.progress(steps_ - firstStep_)) stop("the commit was interrupted");
}

void Budget::stop(const std::string& cause) const {
  std::vector<const Origin*> rules;
  for (std::uint64_t back = 1; back <= std::min<std::uint64_t>(steps_ - firstStep_, recent_.size()); ++back) {
    rules.push_back(recent_[(steps_ - back) % recent_.size()]);
  }
  throw Error(blame(cause, rules));
}

}  // namespace retex::rete
