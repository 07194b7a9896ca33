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
    std::uint64_t previous = 0;  ///< The instance's call before this one. 0: none.
  };
  /// The calls of the instances that this call's own built on. Costly, so it is asked only of an undo that waits.
  using Beneath = std::function<std::vector<std::uint64_t>()>;

  virtual Reply apply(const Call& call, Context context) = 0;
  /// The previous call, or those beneath a first one, must not be undone before this one is.
  virtual void undo(const Call& call, Context context, const Beneath& beneath) = 0;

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
  Reply apply(const Call& call, Context /*context*/) override {
    if (call.outputTypes.empty()) return {};
    return {Reply::Kind::NeedsOutputs, {}, "a dry run has no outputs"};
  }
  void undo(const Call& /*call*/, Context /*context*/, const Beneath& /*beneath*/) override {}
};

}  // namespace retex::txn
