#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "txn/log/sqlite.h"

namespace retex::txn {

/// A row of the table `history`. docs/storage.md is its specification.
struct Annal {
  enum class Kind : std::uint8_t {
    Base,   ///< The rules. The facts that follow are all that hold, so no earlier row is needed from here on.
    Rules,  ///< They have changed.
    Facts,  ///< Some of a commit's changes.
    End,    ///< The last of them.
  };

  Kind kind = Kind::End;
  std::int64_t commit = 0;
  std::int64_t time = 0;  ///< Unix milliseconds. It never falls.
  std::string body;
  std::int64_t id = 0;  ///< Once it is stored. Ids have no gaps.
};

/// Reads the table `history` on a connection of its own, while commits go on. For one thread at a time. Each function
/// throws as `sqlite` does.
class Annals {
 public:
  static constexpr std::string_view kSchema =
      "CREATE TABLE IF NOT EXISTS history(id INTEGER PRIMARY KEY, kind INTEGER NOT NULL, number INTEGER NOT NULL,"
      " time INTEGER NOT NULL, checksum INTEGER NOT NULL, body BLOB NOT NULL);"
      "CREATE INDEX IF NOT EXISTS rule_changes ON history(number) WHERE kind <= 1;";

  explicit Annals(const std::string& database);

  /// From the row with this id, or from the first one after it: one row at least, and up to so many bytes.
  std::vector<Annal> read(std::int64_t id, std::size_t bytes);
  std::optional<Annal> find(std::int64_t id);
  /// Without their bodies.
  std::vector<Annal> bases();
  std::optional<Annal> last();
  /// Gives `visit` the commit and the size of the body of each row from this id on, until it returns false.
  void walkSizes(std::int64_t id, const std::function<bool(std::int64_t commit, std::uint64_t bytes)>& visit);
  /// The body of the last `Base` or `Rules`.
  std::string lastRules();

 private:
  sqlite::Connection connection_;
  sqlite::Statement from_;
};

}  // namespace retex::txn
