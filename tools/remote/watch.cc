#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <optional>
#include <thread>
#include <utility>

#include "tools/cli/flags.h"
#include "tools/common/signals.h"
#include "tools/remote/answers.h"
#include "tools/remote/commands.h"
#include "tools/remote/connection.h"
#include "tools/remote/instant.h"

namespace retex::remote {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds kFirstPause{20};
constexpr std::chrono::milliseconds kLongestPause{1000};

/// How one call of `Watch` ended.
struct WatchEnd {
  grpc::Status outcome;
  std::optional<std::string> cutOff;  ///< The daemon's reason.
  bool hadUpdate = false;

  /// Whether another call may do better.
  [[nodiscard]] bool passes() const { return cutOff || outcome.ok() || isLost(outcome); }

  [[nodiscard]] std::string cause(const Connection& connection) const {
    if (cutOff) return "the daemon cut off the watch: " + *cutOff;
    return outcome.ok() ? "the daemon ended the watch" : connection.explain(outcome);
  }
};

/// An update that the end of the call cuts short is dropped, so only whole commits are printed.
WatchEnd follow(Connection& connection, const v1::WatchRequest& request, PrintedAnswers& answers) {
  const auto context = connection.newContext();
  const auto replies = connection.stub().Watch(context.get(), request);
  WatchEnd end;
  v1::Update update;
  for (v1::WatchReply reply; replies->Read(&reply);) {
    if (reply.has_cut_off()) end.cutOff = reply.cut_off().reason();
    if (!reply.has_update()) continue;
    update.MergeFrom(reply.update());
    if (reply.update().continued()) continue;
    end.hadUpdate = true;
    answers.apply(std::exchange(update, {}));
  }
  end.outcome = replies->Finish();
  return end;
}

}  // namespace

ExitStatus watch(Operands operands, Console& console) {
  if (operands.size() != 1)
    throw tools::UsageError("'watch' takes one goal, in quotes, as in: retex watch 'sold(?id)'");
  v1::WatchRequest request;
  request.set_goal(requireUtf8(operands.front(), "the goal"));
  request.set_form(v1::FACT_FORM_LINE);
  request.set_each_commit(true);
  if (!FLAGS_since.empty()) *request.mutable_since() = parseInstant("since", FLAGS_since);

  const tools::WaitingForInput waiting;
  Connection connection;
  PrintedAnswers answers(console, request.has_since());
  Clock::time_point deadline;
  for (auto pause = kFirstPause;; pause = std::min(2 * pause, kLongestPause)) {
    const WatchEnd end = follow(connection, request, answers);
    const std::optional<std::uint64_t> last = answers.commit();
    if (!last) {
      connection.report(console, end.outcome.ok() ? grpc::Status(grpc::UNKNOWN, end.cause(connection)) : end.outcome);
      return ExitStatus::Failure;
    }
    if (end.hadUpdate) {
      deadline = Clock::now() + std::chrono::seconds(FLAGS_reconnect);
      pause = kFirstPause;
    }
    if (!end.passes() || Clock::now() >= deadline) {
      console.report(fmt::format("retex: error: cannot resume after commit {}: {}", *last, end.cause(connection)));
      return ExitStatus::Failure;
    }
    if (end.hadUpdate) console.report(fmt::format("note: {}; resuming after commit {}", end.cause(connection), *last));
    // After a lost connection the daemon may be a new one, whose commit of the same number is another commit. Only its
    // time can tell.
    request.set_resume_unix_millis(answers.time());
    request.clear_resume_after();
    if (request.has_since()) {
      request.mutable_since()->set_commit(*last);
    } else if (answers.time() != 0 || (end.cutOff && end.hadUpdate)) {
      request.set_resume_after(*last);
    }
    std::this_thread::sleep_for(pause);
  }
}

}  // namespace retex::remote
