#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <optional>
#include <random>
#include <vector>

#include "tools/bench/daemon/loads.h"

namespace retex::bench {
namespace {

constexpr std::int64_t kAccounts = 10'000;

/// Every other commit is about account 0, whose history is therefore half of all.
std::int64_t accountOf(std::int64_t commit) { return commit % 2 == 0 ? 0 : 1 + commit / 2 % kAccounts; }

/// The last one up to `commit` that set the account's balance, to minus its own number. Below 1: none.
std::int64_t lastChange(std::int64_t account, std::int64_t commit) {
  const std::int64_t period = account == 0 ? 2 : 2 * kAccounts;
  const std::int64_t first = account == 0 ? 2 : 2 * account - 1;
  return commit < first ? 0 : commit - (commit - first) % period;
}

void writeBalance(std::int64_t commit, v1::Fact& fact) {
  fact.mutable_row()->set_relation("balance");
  fact.mutable_row()->add_arguments()->set_integer(accountOf(commit));
  fact.mutable_row()->add_arguments()->set_integer(-commit);
}

double timeOverdrawn(v1::Retex::Stub& stub, std::int64_t account, std::optional<std::int64_t> at) {
  v1::QueryRequest request;
  request.set_goal(fmt::format("overdrawn({}, ?cents)", account));
  if (at) request.mutable_at()->set_commit(*at);
  grpc::ClientContext context;
  v1::QueryReply reply;
  const Clock::time_point start = Clock::now();
  const auto replies = stub.Query(&context, request);
  const bool replied = replies->Read(&reply);
  requireOk(replies->Finish());
  const double seconds = secondsSince(start);
  const auto commit = static_cast<std::int64_t>(reply.commit());
  const std::int64_t change = lastChange(account, commit);
  require(replied && commit == at.value_or(commit) && reply.answers_size() == (change > 0 ? 1 : 0) &&
              (change <= 0 || reply.answers(0).row().arguments(1).integer() == -change),
          "the balance of that commit");
  return seconds;
}

}  // namespace

Figures askThePast(const std::string& address, std::int64_t commits, std::int64_t queries) {
  const Clock::time_point start = Clock::now();
  streamCommits(
      address, commits,
      [](std::int64_t index, v1::CommitRequest& request) {
        request.set_omit_deltas(true);
        writeBalance(index + 1, *request.add_changes()->mutable_push());
        const std::int64_t before = lastChange(accountOf(index + 1), index);
        if (before > 0) writeBalance(before, *request.add_changes()->mutable_withdraw());
      },
      [](std::int64_t, const v1::CommitReply&) {});
  Figures figures{{"commit_seconds", secondsSince(start)}};
  const auto stub = v1::Retex::NewStub(connect(address));
  figures["index_lag"] = timeOverdrawn(*stub, 0, commits);

  std::mt19937_64 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): the same questions in each run
  std::map<std::string, std::vector<double>> times;
  for (std::int64_t query = 0; query < queries; ++query) {
    const auto account = static_cast<std::int64_t>(1 + random() % kAccounts);
    const auto at = static_cast<std::int64_t>(random() % commits);
    times["now"].push_back(timeOverdrawn(*stub, account, std::nullopt));
    times["past"].push_back(timeOverdrawn(*stub, account, at));
    times["busy"].push_back(timeOverdrawn(*stub, 0, at));
  }
  for (auto& [name, seconds] : times) {
    std::ranges::sort(seconds);
    figures[name] = std::reduce(seconds.begin(), seconds.end()) / static_cast<double>(queries);
    figures[name + "_median"] = seconds[seconds.size() / 2];
    figures[name + "_p99"] = seconds[seconds.size() * 99 / 100];
  }
  return figures;
}

}  // namespace retex::bench
