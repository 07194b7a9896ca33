#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "txn/history/spans.h"

namespace retex::txn {

/// What the index knows of a commit.
struct PastCommit {
  std::int64_t number = 0;
  std::int64_t time = 0;
  std::int64_t lastRow = 0;   ///< Of its own in the history.
  std::int64_t rulesRow = 0;  ///< The one that has its rules.
};

/// Reads the index of `spans.h`. For one thread. Each function throws as `sqlite` does.
class SpanReader {
 public:
  struct Held {
    Values values;
    std::uint64_t copies;
  };

  explicit SpanReader(const std::string& path);

  /// While this lives, all reads see one state of the index.
  [[nodiscard]] sqlite::Transaction read() { return sqlite::Transaction(connection_); }
  /// The first that is not before this one.
  std::optional<PastCommit> commitFrom(std::int64_t number);
  /// The last that was made by then.
  std::optional<PastCommit> commitAt(std::int64_t time);
  /// The facts that equal `pattern` wherever it has a term.
  std::vector<Held> match(rete::Terms& terms, std::string_view relation, Tuple pattern, std::int64_t commit);

 private:
  using Visit = std::function<bool(const sqlite::Statement& span)>;

  /// Each is false if `visit` has stopped it.
  bool visitCell(std::int64_t place, std::int64_t hash, std::int64_t commit, const Visit& visit);
  static bool visitAll(sqlite::Statement& spans, const Visit& visit);

  sqlite::Connection connection_;
  sqlite::Statement from_, at_, relation_, open_, level_, closed_, all_;
};

}  // namespace retex::txn
