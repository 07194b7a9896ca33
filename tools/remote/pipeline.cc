#include "tools/remote/pipeline.h"

#include <fmt/core.h>

#include <condition_variable>
#include <deque>
#include <exception>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <thread>
#include <utility>

#include "tools/cli/flags.h"
#include "tools/common/command_line.h"
#include "tools/common/results.h"
#include "tools/common/signals.h"
#include "tools/remote/connection.h"
#include "tools/remote/delta_printer.h"
#include "tools/remote/file_bytes.h"
#include "tools/wire/reports.h"

namespace retex::remote {
namespace {

using tools::Console;
using tools::ExitStatus;

/// Unwinds the producer when nobody is left to take its commits.
struct StreamEnded : std::exception {};

bool wantsDeltas() { return tools::printsCommits() || FLAGS_dry_run; }

Commit commitOf(const v1::CommitReply& reply, const Origins& origins) {
  Commit commit{.number = reply.number(), .printed = {reply.printed().begin(), reply.printed().end()}};
  for (const v1::Diagnostic& error : reply.errors()) commit.errors.push_back(origins.restore(wire::read(error)));
  for (const v1::Diagnostic& warning : reply.warnings()) {
    commit.warnings.push_back(origins.restore(wire::read(warning, Diagnostic::Severity::Warning)));
  }
  if (wantsDeltas()) {
    for (const v1::CallEvent& event : reply.calls()) commit.calls.push_back(wire::read(event));
  }
  return commit;
}

void printReply(Console& console, DeltaPrinter& deltas, const v1::CommitReply& reply, const Origins& origins) {
  const Commit commit = commitOf(reply, origins);
  deltas.print(commit, reply.removed(), reply.added());
  tools::reportCommit(console, commit);
  if (reply.repeated())
    console.report(fmt::format("note: commit {} had this id, and is not made again", commit.number));
  if (reply.deltas_truncated()) {
    console.report(fmt::format("warning: commit {} has more changes than one reply can hold", commit.number));
  }
}

/// One `CommitStream`, with one thread that sends and one that receives.
class Pipeline {
 public:
  explicit Pipeline(Console& console)
      : console_(console),
        context_(connection_.newContext()),
        stream_(connection_.stub().CommitStream(context_.get())) {}

  void sendAll(const std::function<void(const Send&)>& produce) {
    std::exception_ptr failure;
    try {
      produce([this](Outgoing commit) { send(std::move(commit)); });
    } catch (const StreamEnded&) {
      return;
    } catch (...) {
      failure = std::current_exception();
    }
    const std::lock_guard writing(writeMutex_);
    {
      const std::lock_guard lock(mutex_);
      if (ended_) return;
      allSent_ = true;
      inputFailure_ = failure;
    }
    stream_->WritesDone();
  }

  ExitStatus receiveAll() {
    try {
      for (v1::CommitReply reply; stream_->Read(&reply);) receive(reply);
    } catch (...) {
      context_->TryCancel();
      end();
      throw;
    }
    if (const grpc::Status outcome = end(); !outcome.ok()) {
      reportFailure(outcome);
      return ExitStatus::Failure;
    }
    if (!allSent_ || !unanswered_.empty())
      throw std::runtime_error("the daemon ended the stream before its last reply");
    if (inputFailure_) std::rethrow_exception(inputFailure_);
    if (FLAGS_dry_run) {
      console_.report(made_ > 1 ? "note: a dry run; nothing has changed, and each commit was tried without the others"
                                : "note: a dry run; nothing has changed");
    }
    return anyRefused_ ? ExitStatus::Failure : ExitStatus::Success;
  }

 private:
  void send(Outgoing commit) {
    v1::CommitRequest& request = commit.request;
    ++made_;
    if (!commit.faults.empty()) {
      reportUnsent(commit.faults);
      if (request.changes().empty()) return;
    } else if (!FLAGS_id.empty()) {
      request.set_id(made_ == 1 ? FLAGS_id : fmt::format("{}#{}", FLAGS_id, made_));
    }
    if (!std::exchange(anySent_, true) && tools::flagWasGiven("after")) request.set_after(FLAGS_after);
    request.set_dry_run(FLAGS_dry_run);
    request.set_omit_deltas(!wantsDeltas());
    request.set_form(v1::FACT_FORM_LINE);
    if (request.ByteSizeLong() > kMaxRequestBytes)
      throw std::runtime_error("the commit is too large to send; see --batch");

    const std::lock_guard writing(writeMutex_);
    {
      const std::lock_guard lock(mutex_);
      if (ended_) throw StreamEnded();
      unanswered_.push_back(std::move(commit.origins));
    }
    if (!stream_->Write(request)) throw StreamEnded();
  }

  /// In its turn, after the replies to the commits before it.
  void reportUnsent(const std::vector<Diagnostic>& faults) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return ended_ || unanswered_.empty(); });
    if (ended_) throw StreamEnded();
    anyRefused_ = true;
    console_.report(faults);
    console_.report("note: the commit that loads it was not sent");
  }

  void receive(const v1::CommitReply& reply) {
    const std::lock_guard lock(mutex_);
    if (unanswered_.empty()) throw std::runtime_error("the daemon replied to a commit that was not sent");
    if (!reply.errors().empty()) anyRefused_ = true;
    printReply(console_, deltas_, reply, unanswered_.front());
    unanswered_.pop_front();
    if (unanswered_.empty()) changed_.notify_one();
  }

  /// After this the sender changes nothing that `mutex_` guards.
  grpc::Status end() {
    {
      const std::lock_guard lock(mutex_);
      ended_ = true;
    }
    changed_.notify_one();
    const std::lock_guard writing(writeMutex_);
    return stream_->Finish();
  }

  void reportFailure(const grpc::Status& failure) {
    connection_.report(console_, failure);
    if (isTooLarge(failure)) {
      console_.report(
          tools::flagWasGiven("batch")
              ? "note: try a smaller --batch; all RDF lines with blank nodes are in their file's last commit"
              : "note: push --batch=N splits a .facts, .nt or .nq file into commits of N lines");
    }
    const bool cutShort = isLost(failure) && !isUnreachable(failure);
    if (FLAGS_dry_run || unanswered_.empty() || !(cutShort || (isTooLarge(failure) && unanswered_.size() > 1))) return;
    console_.report(fmt::format("note: commits that were sent and not acknowledged may have been made ({} at most)",
                                unanswered_.size()));
  }

  Console& console_;
  DeltaPrinter deltas_{console_};
  Connection connection_;
  std::unique_ptr<grpc::ClientContext> context_;
  std::unique_ptr<grpc::ClientReaderWriter<v1::CommitRequest, v1::CommitReply>> stream_;
  std::size_t made_ = 0;  ///< The sender's own until `allSent_`, as is the next.
  bool anySent_ = false;

  std::mutex writeMutex_;  ///< Keeps `Finish` apart from a write. Taken before `mutex_`.
  std::mutex mutex_;       ///< Guards the console, and all below.
  std::condition_variable changed_;
  std::deque<Origins> unanswered_;
  std::exception_ptr inputFailure_;
  bool allSent_ = false;
  bool ended_ = false;
  bool anyRefused_ = false;
};

}  // namespace

ExitStatus sendCommits(Console& console, std::function<void(const Send& send)> produce) {
  requireUtf8(FLAGS_id, "--id");
  const tools::WaitingForInput waiting;
  const auto pipeline = std::make_shared<Pipeline>(console);
  std::thread([pipeline, produce = std::move(produce)] { pipeline->sendAll(produce); }).detach();
  return pipeline->receiveAll();
}

}  // namespace retex::remote
