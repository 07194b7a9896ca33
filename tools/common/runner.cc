#include "tools/common/runner.h"

#include <fmt/core.h>

#include <algorithm>
#include <exception>
#include <filesystem>
#include <system_error>
#include <utility>
#include <variant>

#include "parser/text/byte_reader.h"
#include "tools/common/memory.h"
#include "tools/common/profile.h"
#include "tools/common/results.h"
#include "tools/common/signals.h"

namespace retex::tools {
namespace {

using ChangeKind = Batch::Change::Kind;

#ifdef __SANITIZE_ADDRESS__
constexpr bool kChecksForLeaks = true;
#elif defined(__has_feature)
constexpr bool kChecksForLeaks = __has_feature(address_sanitizer);
#else
constexpr bool kChecksForLeaks = false;
#endif

/// Whoever writes changes to a pipe may wait for one commit's results before sending the next.
bool isStream(const std::string& path) {
  std::error_code ignored;
  return parser::isStandardInput(path) || std::filesystem::is_other(path, ignored);
}

/// Nothing for a malformed call: the commit reports it.
std::optional<Fact> readCall(Engine& engine, const FactInput& call) {
  if (const auto* fact = std::get_if<Fact>(&call)) return *fact;
  try {
    return engine.parse(std::get<FactLine>(call));
  } catch (const Error&) {
    return std::nullopt;
  }
}

bool speaksForOutside(const Batch::Change& change) {
  return change.kind == ChangeKind::Revoke || change.kind == ChangeKind::Allow;
}

bool hasLoad(const Batch& batch) {
  return std::ranges::count(batch.changes(), ChangeKind::Load, &Batch::Change::kind) > 0;
}

}  // namespace

Runner::Runner(const RunSettings& settings, Console& console)
    : console_(console),
      progress_(console),
      wantsStats_(settings.stats),
      wantsProfile_(settings.engine.profile),
      flushesEachCommit_(console.resultsGoToTerminal() || isStream(settings.changesFile)) {
  if (!settings.changesFile.empty()) changes_.emplace(settings.changesFile);
  Options options = settings.engine;
  options.progress = [this](std::uint64_t steps) {
    progress_.duringCommit(steps);
    return !interrupted();
  };
  engine_ = std::make_unique<Engine>(std::move(options));
  engine_->setDefaultTransition(outside_);
}

Runner::~Runner() {
  // Freeing millions of facts and instances takes a noticeable part of a run.
  if (!kChecksForLeaks) static_cast<void>(engine_.release());
}

Commit Runner::load(std::span<const std::string> files) {
  Batch batch;
  for (const std::string& file : files) batch.load(file);
  std::optional<WaitingForInput> waiting;
  if (std::ranges::any_of(files, isStream)) waiting.emplace();
  stopIfInterrupted();
  return commit(batch);
}

void Runner::applyChanges(const std::function<void()>& afterLoad) {
  Batch batch;
  while (readBatch(batch)) {
    commit(batch);
    if (afterLoad && hasLoad(batch)) afterLoad();
  }
}

void Runner::lookAt(std::uint64_t number, const std::function<void()>& look) {
  std::exception_ptr failure;
  for (Batch batch; lastCommit_ < number; commit(batch)) {
    if (!readBatch(batch)) throw Error(fmt::format("there is no commit {}; the last one is {}", number, lastCommit_));
    // If it is refused, a further commit follows at once, and the facts of the refused one are those of now.
    if (lastCommit_ + 1 != number || std::ranges::none_of(batch.changes(), speaksForOutside)) continue;
    try {
      look();
    } catch (const Error&) {
      failure = std::current_exception();
    }
  }
  if (lastCommit_ == number) return look();
  if (failure) std::rethrow_exception(failure);
}

ExitStatus Runner::finish() {
  if (wantsProfile_) reportProfile(console_, engine_->profile());
  if (wantsStats_) reportStats();
  return anyRefused_ ? ExitStatus::Failure : ExitStatus::Success;
}

bool Runner::readBatch(Batch& batch) {
  if (!changes_) return false;
  if (!flushesEachCommit_) return changes_->next(batch);
  console_.flush();
  const WaitingForInput waiting;
  stopIfInterrupted();
  return changes_->next(batch);
}

bool Runner::instructOutside(const Batch& batch) {
  bool any = false;
  for (const Batch::Change& change : batch.changes()) {
    if (!speaksForOutside(change)) continue;
    any = true;
    const std::optional<Fact> call = readCall(*engine_, change.fact);
    if (call && change.kind == ChangeKind::Revoke) outside_->refuse(*call);
    if (call && change.kind == ChangeKind::Allow) outside_->allow(*call);
  }
  return any;
}

Commit Runner::commit(const Batch& batch) {
  // What the outside said outlives a refusal, in a further commit that only a listener hears of.
  std::optional<SubscriptionId> subscription;
  if (instructOutside(batch)) {
    subscription =
        engine_->subscribe({.only = {"no relation"}}, [this](const Commit& heard, const Delta&) { report(heard); });
  }
  Commit result = engine_->commit(batch);
  if (subscription) {
    engine_->unsubscribe(*subscription);
  } else {
    report(result);
  }
  return result;
}

void Runner::report(const Commit& commit) {
  stopIfInterrupted();
  reportCommit(console_, commit);
  if (!commit.accepted()) anyRefused_ = true;
  lastCommit_ = commit.number;
  progress_.afterCommit(commit.number);
}

void Runner::reportStats() {
  const Stats stats = engine_->stats();
  const auto line = [this](std::string_view name, const auto& value) {
    console_.report(namedValue(name, fmt::format("{}", value)));
  };
  line("commits", stats.commits);
  line("refused commits", stats.refusedCommits);
  line("rules", stats.rules);
  line("facts", stats.facts);
  line("terms", stats.terms);
  line("steps", stats.steps);
  line("suspended facts", stats.suspended);
  line("subgoals", stats.questions);
  line("memos", stats.memos);
  line("holding instances", stats.holdingInstances);
  line("waiting instances", stats.waitingInstances);
  line("rollbacks", stats.rollbacks);
  line("external calls", stats.calls);
  line("undone calls", stats.undos);
  line("time", fmt::format("{:.3f} s", progress_.seconds()));
  line("peak memory", fmt::format("{} MiB", peakMemory() / kMebibyte));
}

}  // namespace retex::tools
