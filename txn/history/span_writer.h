#pragma once

#include <map>
#include <span>
#include <vector>

#include "txn/history/fact_changes.h"
#include "txn/history/spans.h"
#include "txn/log/annals.h"

namespace retex::txn {

/// Keeps the index of `spans.h` up with the history. Each function throws as `sqlite` does, and the writer is then of
/// no further use.
class SpanWriter {
 public:
  /// Throws `Damaged` if the file is not an index of this history.
  SpanWriter(const std::string& path, const std::string& identity, Annals& annals);

  /// Takes in some more of the history. False if there was none.
  bool advance();
  /// The last commit that it has whole, and its time. -1: none.
  [[nodiscard]] std::pair<std::int64_t, std::int64_t> last() const { return last_; }

 private:
  struct Change {
    std::string fact;
    std::string spelt;
    std::int64_t commit;
    std::int64_t copies;
    bool wasThere;
  };
  struct Filing {
    std::int64_t place;
    std::int64_t hash;
    std::size_t change;
  };

  void take(const Annal& row, rete::Terms& terms);
  void gather(const FactChange& change, std::int64_t commit, TermWriter& out);
  std::int64_t idOf(std::string_view relation, std::size_t arity);
  void fileGathered();
  void fileFact(std::span<const Filing> filings);
  void forgetBefore(std::int64_t commit);

  Annals& annals_;
  sqlite::Connection connection_;
  sqlite::Statement addCommit_, findOpen_, eraseOpen_, addOpen_, addClosed_;
  std::map<std::pair<std::string, std::size_t>, std::int64_t> relations_;
  std::int64_t id_ = 0;
  std::int64_t rules_ = 0;
  std::pair<std::int64_t, std::int64_t> last_{-1, -1};
  std::vector<Change> changes_;
  std::vector<Filing> filings_;
};

}  // namespace retex::txn
