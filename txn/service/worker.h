#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "retex/extension.h"

namespace retex::txn {

/// The way to one worker. The functions are called with a lock held: they only queue what they are given.
struct WorkerLink {
  std::string name;
  std::vector<std::string> externals;
  std::function<void(const Call& call)> apply;
  std::function<void(const Call& call)> undo;
  /// The service has dropped the worker, which should connect again. Nothing is called afterwards.
  std::function<void(const std::string& reason)> dropped;
};

struct ApplyResult {
  enum class Kind : std::uint8_t { Passed, Refused, Unknown };
  Kind kind = Kind::Passed;
  std::vector<Value> outputs;
  std::string error;  ///< Why the outcome is unknown.
};

/// A connected worker. Destroying it disconnects the worker, and its link is not called afterwards. Thread-safe.
/// A result that nobody waits for is ignored.
class Worker {
 public:
  virtual ~Worker() = default;
  virtual void applied(std::uint64_t call, ApplyResult result) = 0;
  virtual void undone(std::uint64_t call) = 0;
  virtual void undoFailed(std::uint64_t call, std::string error) = 0;
};

}  // namespace retex::txn
