#pragma once

#include <map>
#include <span>

#include "txn/engine/committer.h"
#include "txn/service/broker.h"

namespace retex::txn {

/// Turns the broker's news into commits of their own. For the engine's thread.
///
/// What one instance does next can refuse a commit. It is then tried alone, again and again, and holds up no other.
class Errands {
 public:
  using Run = std::function<Commit(std::span<const Notice> news)>;

  Errands(Committer& engine, Broker& broker, const ServiceOptions& options, Run run)
      : engine_(engine), broker_(broker), options_(options), run_(std::move(run)) {}

  /// Those that are due now.
  void runAll();
  [[nodiscard]] Clock::time_point nextDeadline() const {
    return retries_.empty() ? Clock::time_point::max() : retries_.begin()->first;
  }
  /// Adds, for each cause of a refusal, the instances that it holds up.
  void countObstacles(std::map<std::string, std::size_t>& counts) const;

 private:
  /// Many share a sync, and none makes a commit that is long or passes a limit.
  static constexpr std::size_t kMostInOneCommit = 256;

  struct Errand {
    std::optional<Broker::Answer> answer;
    InstanceId blocked = 0;
    unsigned refusals = 0;
    std::string cause;
  };

  std::optional<Notice> noticeOf(const Errand& errand);
  /// Gives the cause of a refusal, or nothing.
  std::string commit(std::span<const Errand> errands);
  void commitAlone(Errand errand);

  Committer& engine_;
  Broker& broker_;
  const ServiceOptions& options_;
  Run run_;
  std::multimap<Clock::time_point, Errand> retries_;
};

}  // namespace retex::txn
