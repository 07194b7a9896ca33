#pragma once

#include <functional>
#include <vector>

#include "retex/engine.h"
#include "txn/engine/intake.h"
#include "txn/engine/questions.h"
#include "txn/engine/rule_base.h"
#include "txn/insight/rollback_log.h"
#include "txn/instances/timeline.h"

namespace retex::txn {

/// The state of one engine, on one trail. `Committer` changes it, and `Inspector` reads it.
class Parts {
 public:
  /// What the engine carries from one commit to the next, beside its rules, facts and instances.
  struct Course {
    std::uint64_t commits = 0;
    std::vector<Notice> notices;  ///< From refused commits. Each commit hears them first, until one is accepted.
  };

  /// Keeps callbacks from changing the engine that calls them.
  class Busy {
   public:
    /// Throws `Error` if there is another.
    explicit Busy(Parts& parts);
    Busy(const Busy&) = delete;
    Busy& operator=(const Busy&) = delete;
    ~Busy() { busy_ = false; }

   private:
    bool& busy_;
  };

  explicit Parts(Options options);

  [[nodiscard]] bool isBusy() const { return busy_; }
  /// Runs `look`, and undoes whatever it has changed.
  void inspect(const std::function<void()>& look);

  /// Between commits: frees the terms and tables that nothing uses.
  void collectGarbage();
  /// It is due whenever the terms have doubled.
  void collectGarbageIfDue(bool afterRefusal = false);
  /// For when no term is likely to be garbage.
  void putOffCollection();

  World world;
  rete::Trail trail;
  Scheduler scheduler;
  RuleBase rules;
  Intake intake{world, scheduler, rules};
  Questions questions;
  Timeline timeline{world, scheduler.instances().ledger, rules.shared()};
  Course course;
  RollbackLog rollbacks;

 private:
  void dropUnusedTables();

  std::size_t collectAt_;
  bool busy_ = false;
};

}  // namespace retex::txn
