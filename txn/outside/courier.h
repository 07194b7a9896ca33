#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "retex/extension.h"

namespace retex::txn {

/// Carries calls to whoever performs them. An exception from `apply` means that nothing was done.
class Courier {
 public:
  struct Reply {
    enum class Kind : std::uint8_t {
      Passed,
      Refused,
      Pending,       ///< The answer will come as a `Notice`.
      Unknown,       ///< It may have been performed. `obstacleTo` now holds the call up.
      Blocked,       ///< Nothing was done.
      NeedsOutputs,  ///< Nothing was done, and there are no outputs to pretend.
    };
    Kind kind = Kind::Passed;
    std::vector<Value> outputs;
    std::string cause;  ///< Of the last three.
  };
  /// What a courier has to know beside the call itself.
  struct Context {
    bool async = false;
    /// The older calls that must not be undone before this one is: the instance's call before it, or for a first one
    /// those of the instances that it built on. That can be costly, so it is asked only of a call that has to be
    /// stored.
    std::function<std::vector<std::uint64_t>()> followers;
  };

  virtual Reply apply(const Call& call, const Context& context) = 0;
  virtual void undo(const Call& call, const Context& context) = 0;

  /// A remote courier answers `async` calls later, and can be held up. The rest is asked only of one that is.
  [[nodiscard]] virtual bool isRemote() const { return false; }
  /// Why no call can be made now, or nothing. The text names the obstacle until it is cleared.
  virtual std::string obstacleTo(const std::string& /*external*/) { return {}; }
  virtual std::string obstacleTo(const Call& /*call*/) { return {}; }
  /// The answer to this call was of no use, so its outcome counts as unknown.
  virtual void reject(const Call& /*call*/, const std::string& /*cause*/) {}
  /// Forgets an undo of the open commit. False if the outside may have heard of it.
  virtual bool retractUndo(std::uint64_t /*call*/) { return false; }

 protected:
  ~Courier() = default;
};

/// For a dry run: every call passes, and nobody hears of it.
class PretendCourier final : public Courier {
 public:
  Reply apply(const Call& call, const Context& /*context*/) override {
    if (call.outputTypes.empty()) return {};
    return {Reply::Kind::NeedsOutputs, {}, "a dry run has no outputs"};
  }
  void undo(const Call& /*call*/, const Context& /*context*/) override {}
};

}  // namespace retex::txn
