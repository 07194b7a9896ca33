#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "txn/log/annals.h"
#include "txn/log/high_water.h"
#include "txn/log/sqlite.h"

namespace retex::txn {

/// One change to what is stored.
struct Write {
  std::vector<std::string> records;
  bool snapshot = false;  ///< The records replace all earlier ones.
  bool probe = false;     ///< It only finds out whether there is room again after a fault.
  std::optional<std::string> rules;
  /// Unfinished calls by id. None: it is finished.
  std::map<std::uint64_t, std::optional<std::string>> calls;
  std::vector<Annal> history;
  std::optional<std::int64_t> forgetBefore;  ///< The history before this commit's `Base` goes; all, if it has none.

  std::uint64_t commits = 0;  ///< How many are stored once this is.

  [[nodiscard]] bool empty() const { return records.empty() && !rules && calls.empty() && !probe; }
};

/// A data folder, locked for as long as this lives. For one thread at a time, except for `backup`.
/// Each function throws `Damaged` or `sqlite::StorageFault`, and then has changed nothing.
class Database {
 public:
  static constexpr std::string_view kFileName = "retex.db";

  /// Also throws `Error`, if the folder is in use or cannot be made, or has a newer format.
  explicit Database(const std::string& folder);
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;
  ~Database();

  [[nodiscard]] const std::string& path() const { return path_; }
  /// Made at random with the folder.
  [[nodiscard]] const std::string& identity() const { return identity_; }

  enum class Table : std::uint8_t { Rules, Records, Calls };
  /// Oldest first.
  void read(Table table, const std::function<void(std::string_view bytes)>& visit);
  /// After reading: so many commits were found. Until they prove to be all, closing leaves the files as they are.
  /// An older format is then brought up to date.
  void confirm(std::uint64_t commits);
  /// All or none, and on disk when it returns.
  void write(std::span<const Write* const> writes);
  /// Gives `write` the bytes of a copy, until it returns false.
  void backup(const std::function<bool(std::string_view bytes)>& write) const;

 private:
  class Lock;
  struct Statements;

  void create(const std::filesystem::path& folder) const;
  void checkFormat();
  void upgrade();
  void probe();
  void apply(const Write& write);

  std::unique_ptr<Lock> lock_;
  std::string path_;
  std::string identity_;
  std::optional<HighWater> highWater_;
  std::optional<sqlite::Connection> connection_;
  std::unique_ptr<Statements> statements_;
};

/// 16 random hexadecimal digits.
std::string randomName();

}  // namespace retex::txn
