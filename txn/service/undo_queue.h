#pragma once

#include <functional>
#include <map>
#include <set>
#include <string>
#include <unordered_map>
#include <vector>

#include "txn/log/unfinished_call.h"
#include "txn/service/roster.h"

namespace retex::txn {

/// The undos that did not finish within their commits. Each holds up its followers, and new calls with its arguments.
class UndoQueue {
 public:
  struct Undo : UnfinishedCall {
    enum class Stage : std::uint8_t {
      Staged,  ///< Its commit is not on disk yet.
      AwaitsAnswer,
      Ready,
      Sent,
      Resting,
    };
    Stage stage = Stage::Staged;
    bool retractable = true;  ///< The call still stands as it did before the open commit.
    unsigned attempts = 0;
    std::string failure;
    WorkerId worker = 0;  ///< It was sent the apply.
  };

  void add(Undo undo);
  /// Appends the obstacle that ends with it, if one does.
  void remove(std::uint64_t id, std::vector<std::string>& cleared);
  [[nodiscard]] Undo* find(std::uint64_t id);
  [[nodiscard]] const std::map<std::uint64_t, Undo>& all() const { return undos_; }
  [[nodiscard]] bool holdsUp(std::uint64_t id) const { return holds_.contains(id); }
  /// Empty if there is none.
  [[nodiscard]] std::string obstacleTo(const Call& call) const;

  void makeReady(std::uint64_t id);
  void restUntil(std::uint64_t id, Clock::time_point end);
  /// Offers the undos that may go now, newest first for each external, until `send` refuses one of it.
  void dispatch(Clock::time_point now, const std::function<bool(const Undo& undo)>& send);
  [[nodiscard]] Clock::time_point nextDeadline() const {
    return resting_.empty() ? Clock::time_point::max() : resting_.begin()->first;
  }

 private:
  struct Arguments {
    std::size_t undos = 0;
    std::string obstacle;
  };

  std::map<std::uint64_t, Undo> undos_;
  std::unordered_map<std::uint64_t, std::size_t> holds_;
  std::unordered_map<std::string, Arguments> byArguments_;
  /// By external. An entry that has since been held up or removed is skipped.
  std::map<std::string, std::set<std::uint64_t, std::greater<>>> ready_;
  std::set<std::pair<Clock::time_point, std::uint64_t>> resting_;
};

}  // namespace retex::txn
