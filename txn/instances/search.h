#pragma once

#include <vector>

#include "txn/instances/conditions.h"
#include "txn/instances/settled.h"
#include "txn/outside/orphans.h"

namespace retex::txn {

/// Runs the steps of one waiting instance from left to right. When a step fails, it undoes the transitions back to the
/// last condition that has another match.
///
/// The outside need not be asked at each step. A call can be *supposed*: to pass, with the outputs that it gave last
/// time. The supposed calls are made only when the search needs unknown outputs or has passed.
class Search {
 public:
  enum class Mode : std::uint8_t {
    Eager,   ///< Makes each call when it comes to it.
    Lazy,    ///< Supposes calls for as long as it can.
    Silent,  ///< Makes and undoes no call.
  };
  enum class Outcome : std::uint8_t {
    Passed,  ///< All steps, or as far as a call whose answer is still to come.
    Failed,
    Blocked,  ///< A call cannot be made now.

    Stuck,  ///< A silent search needed outputs, or a call that cannot be made now.
  };

  /// What the last `run` found.
  struct Result {
    Values bindings;                    ///< If it passed, as are the next three.
    std::vector<EffectId> effects;      ///< They are in force.
    std::vector<CallRecord> calls;      ///< A silent search has only supposed them.
    std::vector<InstanceId> suppliers;  ///< Instances that it builds on directly. Not all, and only if any is exposed.
    std::vector<Interest> interests;    ///< To hold, or to try again.
    std::uint32_t resumeAt = 0;         ///< If it passed, as in `Instance`.
    Term obstacle;                      ///< If it was blocked.
    bool matched = false;               ///< It got to its first transition.
    bool cameToCall = false;
    bool settled = false;  ///< It failed because its key has been settled.
  };

  Search(Instances& instances, SettledMarks& settled, const Orphans& orphans)
      : instances_(instances), world_(instances.world), settled_(settled), orphans_(orphans) {}

  Outcome run(InstanceId id, Mode mode);
  /// Runs the steps after the answered call of a paused instance. The effects and interests are those of these steps.
  /// Unless it passes, the instance is as it was.
  Outcome resume(InstanceId id);
  [[nodiscard]] Result& result() { return result_; }
  /// Takes back the effects of a search that passed.
  void cancel() { cancelEffects(0, firstEvent_); }
  enum class Made : std::uint8_t {
    AsSupposed,
    LastPending,
    Otherwise,  ///< One was refused or gave other outputs, or one before the last is pending.
    Blocked,
  };
  /// Makes these calls the standing ones of the instance, as far as the outside goes along.
  Made makeCalls(InstanceId id, std::span<CallRecord> calls);

 private:
  /// `Restart`: the outside did not answer as supposed.
  enum class Flow : std::uint8_t { Pass, Fail, Blocked, Stuck, Restart };

  void start(InstanceId id, Mode mode);
  void tell(Witness::Move move, const Script& script, std::size_t step) const {
    for (Witness* witness : instances_.witnesses) witness->onStep(move, script, step, result_.bindings);
  }

  Flow from(std::size_t step);
  Flow through(std::size_t step);
  Flow take(const Action& action, std::size_t next);
  Flow match(const Action& action, std::size_t next);
  Flow read(const Action& action, std::size_t next);
  Flow each(const Action& action, std::size_t next);
  Flow change(const Action& action, std::size_t next);
  Flow call(const Action& action, std::size_t next);
  Flow suppose(const Action& action, std::size_t next);
  Flow ask(const Action& action, std::size_t next);
  Flow pause(std::size_t next);
  Flow finish();
  Term findObstacle(const Script& script, std::span<const CallRecord> calls, std::size_t first);
  [[nodiscard]] const CallRecord* knownAnswer(Term call) const;
  Flow passed(const Action& condition, std::size_t next);
  Flow unifyOutputs(const Action& action, Tuple outputs, std::size_t next);
  [[nodiscard]] Term supposedOutputs(const Action& action, Term call) const;
  bool headIsSettled(std::size_t next);
  void undoCallsPast(InstanceId id, std::size_t count);
  void cancelEffects(std::size_t keptEffects, std::size_t keptEvents);

  Instances& instances_;
  World& world_;
  SettledMarks& settled_;
  const Orphans& orphans_;
  Conditions conditions_{instances_};

  InstanceId id_ = 0;
  const Script* script_ = nullptr;
  Mode mode_ = Mode::Eager;
  Result result_;
  std::size_t firstEvent_ = 0;
  std::vector<Interest> retryInterests_;
  std::vector<std::uint32_t> bound_;
  std::vector<FactRef> choices_;  ///< A stack: each condition's untried matches lie above those of the one before.
};

}  // namespace retex::txn
