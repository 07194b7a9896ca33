#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "retex/engine.h"
#include "txn/history/instant.h"

namespace retex::txn {

/// Turns an answer into the bytes that a client gets.
using Encode = std::function<std::string(const RowView& row)>;

struct WatchRequest {
  std::string goal;
  Encode encode;     ///< Runs on the engine's thread. It may outlive the watch.
  int encoding = 0;  ///< Tells one `encode` from another. A watch resumes only in the same one.
  std::optional<std::uint64_t> resumeAfter;
  /// `Watch::next` has something, after it had nothing. Called with a lock held: it must not use the watch.
  std::function<void()> onReady;
  std::optional<std::int64_t> resumeTime;  ///< That of the commit `resumeAfter`, which tells histories apart.
  std::optional<Instant> since;            ///< As `resumeAfter`, but the request fails where that gives a `reset`.
  bool eachCommit = false;                 ///< The history gives an update for each commit, not one for all.
};

/// The net changes of one commit, or of all since `resumeAfter`.
struct Update {
  std::uint64_t commit = 0;
  bool reset = false;  ///< `added` is all the answers.
  std::vector<std::string> added;
  std::vector<std::string> removed;
  std::int64_t time = 0;      ///< Of the commit, in Unix milliseconds. 0 with no history.
  bool startsClocks = false;  ///< The goal is temporal, so no earlier answers lead to these.

  void add(const Delta& delta, const Encode& encode) {
    delta.forEach([&](bool adds, const RowView& row) { (adds ? added : removed).push_back(encode(row)); });
  }
  [[nodiscard]] std::uint64_t bytes() const {
    std::uint64_t total = sizeof(Update);
    for (const auto* rows : {&added, &removed}) {
      for (const std::string& row : *rows) total += sizeof(std::string) + row.size();
    }
    return total;
  }
};

struct PastRequest {
  std::string goal;
  Encode encode;  ///< It may throw `Error` to fail the request.
  Instant at;
  std::optional<Instant> since;
  QueryOptions options;
};

struct CutOff {
  std::optional<std::uint64_t> resumeAfter;  ///< The commit of the last update that `next` gave.
  std::string reason;
};

/// The updates of one goal that are on disk and not yet taken. Destroying it ends the watch, and `onReady` is not
/// called afterwards. Thread-safe.
class Watch {
 public:
  virtual ~Watch() = default;
  /// Never blocks. A `CutOff` is the last thing that it gives. The first update is there from the start.
  virtual std::variant<std::monostate, Update, CutOff> next() = 0;
};

}  // namespace retex::txn
