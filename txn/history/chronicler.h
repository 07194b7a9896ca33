#pragma once

#include <deque>

#include "txn/history/fact_changes.h"
#include "txn/history/keep.h"
#include "txn/log/database.h"
#include "txn/log/recorder.h"

namespace retex::txn {

/// Writes the history of an engine whose tense is `Recorded`: for each commit, how it changed the facts that
/// `rete/demand/tense.h` names. For the engine's thread.
///
/// A *base* has all those facts. One begins the history, one follows when a relation turns from eager to lazy or back,
/// and one is written from time to time so that what is past keeping can go.
class Chronicler {
 public:
  /// After restoring. `unchanged` says that the engine is as it was at its last commit.
  Chronicler(Committer& engine, const Recorder& recorder, Annals& annals, Keep keep, bool unchanged);

  /// In a listener, for a refused commit too.
  void recordCommit(std::uint64_t number);
  /// Adds what was recorded since the last call.
  void moveInto(Write& write);
  /// Of the last commit. 0 if the history does not have it.
  [[nodiscard]] std::int64_t time() const { return keep_.nothing() ? 0 : time_; }

 private:
  void measureSinceBase(Annals& annals, std::int64_t lastId);
  [[nodiscard]] std::string rules() const;
  [[nodiscard]] std::vector<std::string> lazyRelations() const;
  /// The relation whose facts the table stands for, if it is recorded.
  [[nodiscard]] std::optional<std::string_view> recordedAs(const rete::Table& table) const;
  [[nodiscard]] bool isBaseOutgrown() const;
  [[nodiscard]] bool isBaseDue() const;
  void recordBase();
  void recordRow(std::string_view relation, const rete::Table& table, rete::RowId row, const rete::RowState& before);
  void add(Annal::Kind kind, std::string body);

  Committer& engine_;
  World& world_;
  const Recorder& recorder_;
  const Keep keep_;
  FactChangeWriter out_{world_.terms};
  std::vector<Annal> rows_;
  std::deque<Annal> bases_;  ///< Without their bodies.
  std::vector<std::string> lazy_;
  bool needsBase_ = true;
  std::int64_t commit_ = 0;
  std::int64_t time_ = 0;
  std::uint64_t bytesSinceBase_ = 0;
  std::uint64_t bytesOfBase_ = 0;
};

}  // namespace retex::txn
