#pragma once

#include <string>
#include <vector>

#include "txn/engine/committer.h"
#include "txn/log/receipts.h"
#include "txn/log/term_codec.h"

namespace retex::txn {

/// How much of what is stored is still true.
struct Census {
  std::uint64_t entries = 0;
  std::uint64_t facts = 0;  ///< Those that are pushed or suppressed now.
};

/// Writes an engine's state, or what a commit changed of it, as records.
///
/// It records outcomes, not inputs, so that restoring needs no rule to run as it did and no call to be answered again.
class Recorder {
 public:
  Recorder(Committer& engine, Census census) : engine_(engine), world_(engine.world()), census_(census) {}

  /// In a listener, for a refused commit too.
  void recordCommit();
  void recordReceipt(const Receipt& receipt);
  /// Between commits: all of the state, in place of every earlier record.
  void recordAll(const Receipts& receipts);
  /// What was recorded since the last call. They belong together, and must be stored all or none.
  std::vector<std::string> take();

  /// The loaded rule files, each of which was a `SentFile`.
  [[nodiscard]] std::string rules() const;
  [[nodiscard]] const Census& census() const { return census_; }

 private:
  /// Small, because SQLite copies each record, and the allocator keeps the room of the largest.
  static constexpr std::size_t kRecordBytes = 1 << 17;

  void begin(std::uint64_t entry);
  void recordCourse();
  void recordFact(const rete::Table& table, rete::RowId row, unsigned flags);
  void recordTimes(bool all);
  void recordInstance(InstanceId id);
  void recordCalls(const std::vector<CallRecord>& calls);

  Committer& engine_;
  World& world_;
  Census census_;
  TermWriter out_{world_.terms};
  std::vector<std::string> records_;
  const rete::Table* relation_ = nullptr;  ///< Of the facts that the open record has last.
  std::vector<InstanceId> changed_;
  std::vector<std::uint64_t> destroyed_;
};

/// The stored flags of a fact. 0: it is not stored.
unsigned factFlags(const rete::RowState& state);

}  // namespace retex::txn
