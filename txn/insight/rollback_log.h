#pragma once

#include <deque>
#include <memory>
#include <vector>

#include "txn/instances/conditions.h"

namespace retex::txn {

/// The step because of which a holding instance is being rolled back.
struct Cause {
  enum class Kind : std::uint8_t { Condition, Call, Foundation, Unknown };
  Kind kind = Kind::Unknown;
  std::size_t step = 0;
};
Cause findCause(Instances& instances, Conditions& conditions, InstanceId id);

/// The latest rollbacks. The instance and the facts are gone afterwards, so this cannot be worked out when it is asked.
class RollbackLog final : public Witness, public rete::Trail::Part {
 public:
  /// The pushes and withdrawals of a commit.
  struct Changes {
    struct Change {
      bool pushed;
      Term fact;  ///< A compound named by its relation.
    };
    std::vector<Change> first;
    std::size_t count = 0;
  };
  struct Entry {
    std::uint64_t fingerprint;
    Values bindings;
    Cause cause;
    std::uint64_t commit;
    std::shared_ptr<const Changes> changes;
  };

  /// `commits` counts the open one too.
  RollbackLog(Instances& instances, std::size_t most, const std::uint64_t& commits)
      : instances_(instances), most_(most), commits_(commits) {}

  /// Oldest first.
  [[nodiscard]] const std::deque<Entry>& entries() const { return entries_; }
  void markTerms(const rete::Terms::Marker& mark) const;

  void onInstance(Fate fate, InstanceId id) override;
  void keep() override;
  void undo() override;

 private:
  static constexpr std::size_t kMostChanges = 64;

  std::shared_ptr<const Changes> findChanges();

  Instances& instances_;
  Conditions conditions_{instances_};
  std::size_t most_;
  const std::uint64_t& commits_;
  std::deque<Entry> entries_;
  std::deque<Entry> open_;
};

}  // namespace retex::txn
