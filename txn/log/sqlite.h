#pragma once

#include <cstdint>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>

struct sqlite3;
struct sqlite3_stmt;

// As much of SQLite as the log needs. Each function throws `Damaged` or `StorageFault`.
namespace retex::txn::sqlite {

/// The disk is full or failing.
class StorageFault : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class Connection {
 public:
  Connection(const std::string& path, bool create);

  void execute(const std::string& sql);
  /// The first column of the first row.
  std::string ask(const std::string& sql);
  /// Whether closing copies the write-ahead log into the file, and removes it.
  void tidyOnClose(bool tidy);
  /// After a failure, which may or may not have ended the transaction.
  void rollBack() noexcept;
  /// Writes one consistent state of the database into an empty one.
  void copyTo(Connection& target);

 private:
  friend class Statement;
  void check(int status) const;

  std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
};

class Statement {
 public:
  Statement(Connection& connection, const std::string& sql);

  /// Binds the next parameter. Bytes must live until the statement has run.
  Statement& with(std::int64_t number);
  Statement& with(std::string_view bytes);
  /// False after the last row. The statement can then be used again.
  bool next();
  void run() { next(); }
  /// Gives up the rows that are left.
  void reset() noexcept;

  [[nodiscard]] std::int64_t number(int column) const;
  /// Valid until the next row.
  [[nodiscard]] std::string_view bytes(int column) const;

 private:
  Connection& connection_;
  std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> handle_;
  int bound_ = 0;
};

/// A state of the database for several statements. What they change is dropped unless it is committed.
class Transaction {
 public:
  explicit Transaction(Connection& connection) : connection_(connection) { connection.execute("BEGIN"); }
  Transaction(const Transaction&) = delete;
  Transaction& operator=(const Transaction&) = delete;
  ~Transaction() { connection_.rollBack(); }

  void commit() { connection_.execute("COMMIT"); }

 private:
  Connection& connection_;
};

/// zlib's CRC-32.
std::int64_t checksum(std::string_view bytes);

}  // namespace retex::txn::sqlite
