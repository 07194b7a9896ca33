#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <map>
#include <string_view>
#include <vector>

#include "txn/log/recorder.h"

namespace retex::txn {

/// Puts what a `Recorder` wrote into a new engine, inside `Committer::restore`. Each function throws `Damaged`.
class Restorer {
 public:
  Restorer(Committer& engine, Receipts& receipts)
      : engine_(engine), world_(engine.world()), instances_(engine.scheduler().instances()), receipts_(receipts) {}

  /// Once, and first. Throws `Error` if they do not compile.
  void readRules(std::string_view bytes);
  /// In order.
  void readRecord(std::string_view bytes);
  Committer::Course finish();

  /// Whether the last record came after the first commit or snapshot.
  [[nodiscard]] bool isPastSnapshot() const { return pastSnapshot_; }
  [[nodiscard]] const Census& census() const { return census_; }

 private:
  struct Stored {
    Term family;
    std::uint64_t fingerprint = 0;
    Values key;
    bool toSettle = false;
    Instance instance;
    boost::container::small_vector<Ledger::Standing, 2> effects;
  };

  void readCourse(TermCursor& in);
  rete::Table& readRelation(TermCursor& in);
  void readFact(TermCursor& in, rete::Table& table, unsigned flags);
  void readTime(TermCursor& in, bool present);
  void readInstance(TermCursor& in);
  std::vector<CallRecord> readCalls(TermCursor& in);
  Term readCall(TermCursor& in, bool optional);
  void restoreTimes();
  void restoreInstances();
  static bool appendEffects(const Script& script, const Stored& stored, std::vector<const Action*>& actions);

  Committer& engine_;
  World& world_;
  Instances& instances_;
  Receipts& receipts_;
  Committer::Course course_;
  Census census_;
  bool pastSnapshot_ = false;
  boost::unordered_flat_map<std::uint64_t, std::unique_ptr<Stored>> stored_;  ///< By serial.
  /// By a compound of the node and the key: that with the time.
  std::map<std::uint32_t, Term> times_;
};

}  // namespace retex::txn
