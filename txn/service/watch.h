#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "retex/engine.h"

namespace retex::txn {

struct WatchRequest {
  std::string goal;
  /// Turns an answer into the bytes that the subscriber gets, on the engine's thread. It may outlive the watch.
  std::function<std::string(const RowView& row)> encode;
  int encoding = 0;  ///< Tells one `encode` from another. A watch resumes only in the same one.
  std::optional<std::uint64_t> resumeAfter;
  /// `Watch::next` has something, after it had nothing. Called with a lock held: it must not use the watch.
  std::function<void()> onReady;
};

/// The net changes of one commit, or of all since `resumeAfter`.
struct Update {
  std::uint64_t commit = 0;
  bool reset = false;  ///< `added` is all the answers.
  std::vector<std::string> added;
  std::vector<std::string> removed;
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
