#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include "tools/bench/daemon/loads.h"

namespace retex::bench {
namespace {

constexpr std::int64_t kLiveSessions = 100;
constexpr std::int64_t kStepsPerReload = 1000;
/// `session`, `seat`, `seated` and `tagged`.
constexpr int kFactsPerSession = 4;

struct ChurnCommit {
  std::int64_t step = 0;
  bool reloads = false;
};

std::string sessionName(std::int64_t step) { return fmt::format("session {:012} of the benchmark", step); }

void writeSession(std::int64_t step, v1::Fact& fact) {
  fact.mutable_row()->set_relation("session");
  fact.mutable_row()->add_arguments()->set_text(sessionName(step));
}

void fillChurn(const ChurnCommit& commit, v1::CommitRequest& request) {
  request.set_id(fmt::format("{} {:012} of the benchmark", commit.reloads ? "reload" : "step", commit.step));
  if (commit.reloads) {
    v1::File& file = *request.add_changes()->mutable_load();
    file.set_name("edition.rules");
    file.set_content(fmt::format("[tag{0}: seated(?name) -> tagged(?name, 'edition {0}')]\n", commit.step));
    return;
  }
  writeSession(commit.step, *request.add_changes()->mutable_push());
  if (commit.step >= kLiveSessions)
    writeSession(commit.step - kLiveSessions, *request.add_changes()->mutable_withdraw());
}

void requireSession(const google::protobuf::RepeatedPtrField<v1::Fact>& facts, std::int64_t step) {
  const std::string name = sessionName(step);
  require(facts.size() == (step < 0 ? 0 : kFactsPerSession), "the facts of one session");
  for (const v1::Fact& fact : facts) require(fact.row().arguments(0).text() == name, "the session's own name");
}

void checkChurn(const ChurnCommit& commit, const v1::CommitReply& reply) {
  if (commit.reloads) {
    const std::int64_t live = std::min(commit.step, kLiveSessions);
    require(reply.added_size() == live && reply.removed_size() == live, "a new tag for each session");
  } else {
    requireSession(reply.added(), commit.step);
    requireSession(reply.removed(), commit.step - kLiveSessions);
  }
}

}  // namespace

Figures churn(const std::string& address, std::int64_t from, std::int64_t to) {
  std::vector<ChurnCommit> commits;
  for (std::int64_t step = from; step < to; ++step) {
    if (step % kStepsPerReload == 0) commits.push_back({step, true});
    commits.push_back({step, false});
  }
  const auto at = [&commits](std::int64_t index) { return commits.at(static_cast<std::size_t>(index)); };
  const Clock::time_point start = Clock::now();
  streamCommits(
      address, std::ssize(commits),
      [&](std::int64_t index, v1::CommitRequest& request) { fillChurn(at(index), request); },
      [&](std::int64_t index, const v1::CommitReply& reply) { checkChurn(at(index), reply); });
  return {{"seconds", secondsSince(start)},
          {"reloads", static_cast<double>(std::ranges::count(commits, true, &ChurnCommit::reloads))}};
}

}  // namespace retex::bench
