#include "txn/log/sqlite.h"

#include <fmt/format.h>
#include <sqlite3.h>
#include <zlib.h>

#include <system_error>

#include "txn/log/bytes.h"

namespace retex::txn::sqlite {

Connection::Connection(const std::string& path, bool create) : handle_(nullptr, sqlite3_close_v2) {
  constexpr int kBusyMilliseconds = 10'000;
  sqlite3* opened = nullptr;
  const int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX | (create ? SQLITE_OPEN_CREATE : 0);
  const int status = sqlite3_open_v2(path.c_str(), &opened, flags, nullptr);
  handle_.reset(opened);
  check(status);
  sqlite3_busy_timeout(opened, kBusyMilliseconds);
}

void Connection::check(int status) const {
  if (status == SQLITE_OK || status == SQLITE_ROW || status == SQLITE_DONE) return;
  const std::string message = sqlite3_errmsg(handle_.get());
  if (status == SQLITE_CORRUPT || status == SQLITE_NOTADB || status == SQLITE_ERROR) throw Damaged(message);
  const int cause = status == SQLITE_IOERR || status == SQLITE_CANTOPEN ? sqlite3_system_errno(handle_.get()) : 0;
  throw StorageFault(cause == 0 ? message : fmt::format("{} ({})", message, std::generic_category().message(cause)));
}

void Connection::execute(const std::string& sql) {
  check(sqlite3_exec(handle_.get(), sql.c_str(), nullptr, nullptr, nullptr));
}

std::string Connection::ask(const std::string& sql) {
  Statement statement(*this, sql);
  return statement.next() ? std::string(statement.bytes(0)) : std::string();
}

void Connection::tidyOnClose(bool tidy) {
  check(sqlite3_db_config(handle_.get(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, tidy ? 0 : 1, nullptr));
}

void Connection::rollBack() noexcept {
  for (sqlite3_stmt* open = nullptr; (open = sqlite3_next_stmt(handle_.get(), open)) != nullptr;) sqlite3_reset(open);
  if (sqlite3_get_autocommit(handle_.get()) == 0) sqlite3_exec(handle_.get(), "ROLLBACK", nullptr, nullptr, nullptr);
}

void Connection::copyTo(Connection& target) {
  sqlite3_backup* backup = sqlite3_backup_init(target.handle_.get(), "main", handle_.get(), "main");
  if (backup == nullptr) target.check(sqlite3_errcode(target.handle_.get()));
  const int status = sqlite3_backup_step(backup, -1);
  target.check(sqlite3_backup_finish(backup));
  if (status != SQLITE_DONE) throw StorageFault(sqlite3_errstr(status));
}

Statement::Statement(Connection& connection, const std::string& sql)
    : connection_(connection), handle_(nullptr, sqlite3_finalize) {
  sqlite3_stmt* prepared = nullptr;
  connection.check(sqlite3_prepare_v2(connection.handle_.get(), sql.c_str(), -1, &prepared, nullptr));
  handle_.reset(prepared);
}

Statement& Statement::with(std::int64_t number) {
  connection_.check(sqlite3_bind_int64(handle_.get(), ++bound_, number));
  return *this;
}

Statement& Statement::with(std::string_view bytes) {
  const char* data = bytes.empty() ? "" : bytes.data();  // A null pointer would bind NULL.
  const int status = sqlite3_bind_blob64(handle_.get(), ++bound_, data, bytes.size(), SQLITE_STATIC);
  if (status != SQLITE_OK) bound_ = 0;
  connection_.check(status);
  return *this;
}

bool Statement::next() {
  bound_ = 0;
  if (sqlite3_step(handle_.get()) == SQLITE_ROW) return true;
  connection_.check(sqlite3_reset(handle_.get()));
  return false;
}

void Statement::reset() noexcept { sqlite3_reset(handle_.get()); }

std::int64_t Statement::number(int column) const { return sqlite3_column_int64(handle_.get(), column); }

std::string_view Statement::bytes(int column) const {
  const auto* data = static_cast<const char*>(sqlite3_column_blob(handle_.get(), column));
  return {data, static_cast<std::size_t>(sqlite3_column_bytes(handle_.get(), column))};
}

std::int64_t checksum(std::string_view bytes) {
  return static_cast<std::int64_t>(crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

}  // namespace retex::txn::sqlite
