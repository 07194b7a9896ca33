#include "txn/log/database.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <random>

#include "retex/error.h"
#include "txn/log/bytes.h"
#include "txn/log/format.h"

namespace retex::txn {
namespace {

namespace fs = std::filesystem;
using sqlite::checksum;

constexpr std::string_view kScratchPrefix = "scratch-";
constexpr std::array<std::string_view, 3> kTables{"rules", "records", "calls"};

[[noreturn]] void refuse(const fs::path& file, std::string message) {
  throw Error(Diagnostic{.file = file, .message = std::move(message)});
}

/// A file in the data folder that goes with this object, or at the next start.
class ScratchFile {
 public:
  explicit ScratchFile(const fs::path& folder) : path(folder / fmt::format("{}{}", kScratchPrefix, randomName())) {}
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;
  ~ScratchFile() { ::unlink(path.c_str()); }

  const fs::path path;
};

}  // namespace

std::string randomName() {
  std::random_device random;
  return fmt::format("{:08x}{:08x}", random(), random());
}

/// The system releases it however the process ends.
class Database::Lock {
 public:
  explicit Lock(const fs::path& folder) {
    std::error_code error;
    if (fs::create_directories(folder, error)) {
      fs::permissions(folder, fs::perms::owner_all, error);
      sync(folder / "..");
    }
    descriptor_ = ::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor_ < 0 && !error) error = {errno, std::generic_category()};
    if (descriptor_ < 0) refuse(folder, fmt::format("cannot use this as the data folder: {}", error.message()));
    if (::flock(descriptor_, LOCK_EX | LOCK_NB) == 0) return;
    ::close(descriptor_);
    refuse(folder, "the data folder is in use by another daemon");
  }
  Lock(const Lock&) = delete;
  Lock& operator=(const Lock&) = delete;
  ~Lock() { ::close(descriptor_); }

  /// Makes the folder's entries durable.
  static void sync(const fs::path& folder) {
    const int descriptor = ::open(folder.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) return;
    ::fsync(descriptor);
    ::close(descriptor);
  }

 private:
  int descriptor_;
};

struct Database::Statements {
  explicit Statements(sqlite::Connection& connection)
      : begin(connection, "BEGIN IMMEDIATE"),
        commit(connection, "COMMIT"),
        addRecord(connection, "INSERT INTO records(checksum, body) VALUES (?, ?)"),
        setRules(connection, "REPLACE INTO rules VALUES (1, ?, ?)"),
        setCall(connection, "REPLACE INTO calls VALUES (?, ?, ?)"),
        eraseCall(connection, "DELETE FROM calls WHERE id = ?"),
        addAnnal(connection, "INSERT INTO history(kind, number, time, checksum, body) VALUES (?, ?, ?, ?, ?)"),
        forget(connection,
               "DELETE FROM history WHERE id < coalesce((SELECT id FROM history WHERE kind <= 1 AND number = ?), "
               "(SELECT max(id) + 1 FROM history))") {}

  sqlite::Statement begin, commit, addRecord, setRules, setCall, eraseCall, addAnnal, forget;
};

Database::Database(const std::string& folder)
    : lock_(std::make_unique<Lock>(folder)), path_(fs::absolute(folder) / kFileName) {
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (entry.path().filename().string().starts_with(kScratchPrefix)) ::unlink(entry.path().c_str());
  }
  if (!fs::exists(path_)) create(folder);
  // SQLite would take it for a new database, and discard the write-ahead log.
  if (fs::is_empty(path_)) throw Damaged("the file is empty");
  connection_.emplace(path_, false);
  connection_->tidyOnClose(false);
  checkFormat();
  connection_->execute("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 33554432");
  identity_ = connection_->ask("SELECT name FROM identity");
  highWater_.emplace(fs::path(folder) / HighWater::kFileName, identity_);
}

Database::~Database() = default;

/// Under another name first, so that a file with the real one is always whole.
void Database::create(const fs::path& folder) const {
  if (fs::exists(path_ + "-wal")) throw Damaged("the file is missing, although its write-ahead log is there");
  const ScratchFile scratch(fs::absolute(folder));
  std::string sql = fmt::format(
      "PRAGMA journal_mode = OFF; BEGIN; PRAGMA application_id = {}; PRAGMA user_version = {};"
      "CREATE TABLE identity(name TEXT NOT NULL); INSERT INTO identity VALUES ('{}');",
      format::kApplicationId, format::kVersion, randomName());
  for (const std::string_view table : kTables) {
    sql +=
        fmt::format("CREATE TABLE {}(id INTEGER PRIMARY KEY, checksum INTEGER NOT NULL, body BLOB NOT NULL);", table);
  }
  sqlite::Connection(scratch.path, true).execute(fmt::format("{}{}COMMIT", sql, Annals::kSchema));
  fs::rename(scratch.path, path_);
  Lock::sync(folder);
}

void Database::checkFormat() {
  if (connection_->ask("PRAGMA application_id") != std::to_string(format::kApplicationId)) {
    throw Damaged("it is not a database of Retex");
  }
  if (const int version = std::stoi(connection_->ask("PRAGMA user_version")); version > format::kVersion) {
    refuse(path_,
           fmt::format("the data has the newer format version {}, and this release reads up to {}; upgrade Retex",
                       version, format::kVersion));
  }
  if (const std::string verdict = connection_->ask("PRAGMA quick_check(1)"); verdict != "ok") {
    throw Damaged(verdict.substr(verdict.rfind('\n') + 1));
  }
}

void Database::read(Table table, const std::function<void(std::string_view bytes)>& visit) {
  const std::string_view name = kTables.at(static_cast<std::size_t>(table));
  sqlite::Statement rows(*connection_, fmt::format("SELECT id, checksum, body FROM {} ORDER BY id", name));
  for (std::int64_t expected = 1; rows.next(); ++expected) {
    if (table != Table::Calls && rows.number(0) != expected) {
      throw Damaged(fmt::format("row {} of '{}' is missing", expected, name));
    }
    if (rows.number(1) != checksum(rows.bytes(2))) {
      throw Damaged(fmt::format("row {} of '{}' has the wrong checksum", rows.number(0), name));
    }
    visit(rows.bytes(2));
  }
}

void Database::confirm(std::uint64_t commits) {
  if (commits < highWater_->commits()) {
    throw Damaged(fmt::format("it has {} commits, but {} says that there were {}", commits, HighWater::kFileName,
                              highWater_->commits()));
  }
  connection_->tidyOnClose(true);
  if (statements_) return;
  upgrade();
  statements_ = std::make_unique<Statements>(*connection_);
}

/// Version 1 had no history.
void Database::upgrade() {
  if (connection_->ask("PRAGMA user_version") != "1") return;
  sqlite::Transaction transaction(*connection_);
  connection_->execute(fmt::format("{}PRAGMA user_version = {}", Annals::kSchema, format::kVersion));
  transaction.commit();
}

void Database::apply(const Write& write) {
  if (write.snapshot) connection_->execute("DELETE FROM records");
  for (const std::string& record : write.records) statements_->addRecord.with(checksum(record)).with(record).run();
  if (write.rules) statements_->setRules.with(checksum(*write.rules)).with(*write.rules).run();
  for (const Annal& row : write.history) {
    statements_->addAnnal.with(static_cast<std::int64_t>(row.kind)).with(row.commit).with(row.time);
    statements_->addAnnal.with(checksum(row.body)).with(row.body).run();
  }
  if (write.forgetBefore) statements_->forget.with(*write.forgetBefore).run();
  for (const auto& [id, call] : write.calls) {
    if (call) {
      statements_->setCall.with(static_cast<std::int64_t>(id)).with(checksum(*call)).with(*call).run();
    } else {
      statements_->eraseCall.with(static_cast<std::int64_t>(id)).run();
    }
  }
}

void Database::write(std::span<const Write* const> writes) {
  if (writes.front()->probe) return probe();
  try {
    statements_->begin.run();
    for (const Write* one : writes) apply(*one);
    statements_->commit.run();
  } catch (...) {
    connection_->rollBack();
    throw;
  }
  highWater_->raise(std::ranges::max(writes, {}, &Write::commits)->commits);
}

void Database::probe() {
  // Once the write-ahead log is copied into the file, it starts over, and its room is free.
  connection_->execute("PRAGMA wal_checkpoint(PASSIVE)");
  const ScratchFile scratch(fs::path(path_).parent_path());
  sqlite::Connection(scratch.path, true)
      .execute("PRAGMA journal_mode = OFF; CREATE TABLE room AS SELECT zeroblob(262144)");
  // Rewriting the header adds a page to the log, which a limit on the size of files may refuse.
  connection_->execute(fmt::format("PRAGMA user_version = {}", format::kVersion));
}

void Database::backup(const std::function<bool(std::string_view bytes)>& write) const {
  const ScratchFile scratch(fs::path(path_).parent_path());
  {
    sqlite::Connection copy(scratch.path, true);
    copy.execute("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF");
    sqlite::Connection(path_, false).copyTo(copy);
  }
  std::ifstream file(scratch.path, std::ios::binary);
  std::string chunk(1 << 20, '\0');
  while (file.read(chunk.data(), std::ssize(chunk)).gcount() > 0) {
    if (!write(std::string_view(chunk).substr(0, file.gcount()))) return;
  }
  if (!file.eof()) throw sqlite::StorageFault("the copy cannot be read");
}

}  // namespace retex::txn
