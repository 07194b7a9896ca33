#pragma once

#include "txn/engine/committer.h"
#include "txn/history/span_reader.h"

namespace retex::txn {

/// The rules of one time, with no facts. A goal's questions fetch from the index what held at a commit, so it reads no
/// more of the past than it would compute of the present. Each function throws `Error`, or as `sqlite` does.
class PastEngine {
 public:
  /// `rules` is the body of a row of the history.
  PastEngine(Options options, std::string_view rules, SpanReader& spans);

  void query(std::int64_t commit, std::string_view goal, const RowVisitor& visit, const QueryOptions& options);

  // After `watch`, it keeps what it has fetched, so it can only go on to the next commit.
  void watch(std::int64_t commit, std::string_view goal, Listener listener);
  /// `bodies` are those of the commit's `Facts` and `End` rows.
  void replay(std::int64_t commit, std::span<const std::string> bodies);

 private:
  void fetch(std::string_view relation, Tuple pattern);
  /// Fetches what rules and readers look at without asking. Unlike a query's facts, that stays until `forget`.
  void fetchUnasked();
  void forget();
  void set(FactRef fact, std::uint64_t copies);

  Committer engine_;
  World& world_ = engine_.world();
  SpanReader& spans_;
  std::int64_t commit_ = 0;
  bool readsStatedTriples_ = false;
  bool keepsFacts_ = false;
};

}  // namespace retex::txn
