#pragma once

#include <memory>
#include <optional>

#include "tests/txn/harness.h"
#include "txn/log/restorer.h"

namespace retex::test {

/// An outside whose `async` calls wait until a test answers them, and whose externals can be out of reach.
class SlowCourier final : public txn::Courier {
 public:
  explicit SlowCourier(Books& books) : books_(books) {}

  Reply apply(const Call& call, const Context& context) override {
    if (call.name == down) return {Reply::Kind::Blocked, {}, "down"};
    if (context.async) {
      pending.emplace(call.id, call);
      return {Reply::Kind::Pending};
    }
    const Outputs outputs = books_.apply(call);
    return outputs ? Reply{Reply::Kind::Passed, *outputs} : Reply{Reply::Kind::Refused};
  }
  void undo(const Call& call, const Context& context) override {
    static_cast<void>(context.followers());
    if (context.async || call.name == down) {
      undone_.emplace(call.id, call);
    } else {
      books_.rollback(call);
    }
  }
  [[nodiscard]] bool isRemote() const override { return true; }
  std::string obstacleTo(const std::string& external) override { return external == down ? "down" : ""; }
  std::string obstacleTo(const Call& call) override { return obstacleTo(call.name); }
  bool retractUndo(std::uint64_t call) override { return undone_.erase(call) != 0; }

  /// After each commit.
  void sendUndos() {
    for (const auto& [id, call] : std::exchange(undone_, {})) {
      if (pending.erase(id) == 0) books_.rollback(call);
    }
  }

  std::map<std::uint64_t, Call> pending;
  std::string down;

 private:
  Books& books_;
  std::map<std::uint64_t, Call> undone_;
};

/// An engine that keeps its records in memory, and can be replaced by one that is restored from them.
class Restartable {
 public:
  /// `prepare` gets each engine before anything is in it.
  explicit Restartable(std::function<void(txn::Committer&)> prepare) : prepare_(std::move(prepare)) { restart(); }

  txn::Committer& operator*() { return *engine_; }
  txn::Committer* operator->() { return engine_.get(); }

  /// False if the restored instances were not at rest.
  bool restart() {
    engine_ = std::make_unique<txn::Committer>(Options{.maxSteps = 1'000'000, .rememberedRollbacks = 20});
    prepare_(*engine_);
    txn::Restorer restorer(*engine_, receipts_);
    const bool atRest = engine_->restore([&] {
      if (!rules_.empty()) restorer.readRules(rules_);
      for (const std::string& record : records_) restorer.readRecord(record);
      return restorer.finish();
    });
    recorder_.emplace(*engine_, restorer.census());
    engine_->overhear([this](const Commit&, const Delta&) {
      recorder_->recordCommit();
      std::ranges::move(recorder_->take(), std::back_inserter(records_));
      rules_ = recorder_->rules();
    });
    if (!atRest) snapshot();
    return atRest;
  }

  void snapshot() {
    recorder_->recordAll(receipts_);
    records_ = recorder_->take();
  }

 private:
  std::function<void(txn::Committer&)> prepare_;
  std::unique_ptr<txn::Committer> engine_;
  txn::Receipts receipts_{0};
  std::optional<txn::Recorder> recorder_;
  std::string rules_;
  std::vector<std::string> records_;
};

}  // namespace retex::test
