#include "txn/log/annals.h"

#include <fmt/core.h>

#include "txn/log/bytes.h"

namespace retex::txn {
namespace {

Annal headOf(const sqlite::Statement& row) {
  if (row.number(1) < 0 || row.number(1) > static_cast<int>(Annal::Kind::End)) {
    throw Damaged(fmt::format("row {} of 'history' is of no known kind", row.number(0)));
  }
  return {static_cast<Annal::Kind>(row.number(1)), row.number(2), row.number(3), {}, row.number(0)};
}

}  // namespace

Annals::Annals(const std::string& database)
    : connection_(database, false),
      from_(connection_, "SELECT id, kind, number, time, checksum, body FROM history WHERE id >= ? ORDER BY id") {
  connection_.tidyOnClose(false);
}

std::vector<Annal> Annals::read(std::int64_t id, std::size_t bytes) {
  const sqlite::Transaction reading(connection_);
  std::vector<Annal> rows;
  from_.with(id);
  for (std::size_t taken = 0; taken <= bytes && from_.next(); taken += sizeof(Annal) + rows.back().body.size()) {
    if (!rows.empty() && from_.number(0) != rows.back().id + 1) {
      throw Damaged(fmt::format("row {} of 'history' is missing", rows.back().id + 1));
    }
    if (from_.number(4) != sqlite::checksum(from_.bytes(5))) {
      throw Damaged(fmt::format("row {} of 'history' has the wrong checksum", from_.number(0)));
    }
    rows.emplace_back(headOf(from_)).body = from_.bytes(5);
  }
  return rows;
}

std::optional<Annal> Annals::find(std::int64_t id) {
  std::vector<Annal> rows = read(id, 0);
  if (rows.empty() || rows[0].id != id) return std::nullopt;
  return std::move(rows[0]);
}

std::vector<Annal> Annals::bases() {
  std::vector<Annal> found;
  sqlite::Statement rows(connection_,
                         "SELECT id, kind, number, time FROM history WHERE kind <= 1 AND kind = 0 ORDER BY number");
  while (rows.next()) found.push_back(headOf(rows));
  return found;
}

std::optional<Annal> Annals::last() {
  sqlite::Statement row(connection_, "SELECT id, kind, number, time FROM history ORDER BY id DESC LIMIT 1");
  return row.next() ? std::optional(headOf(row)) : std::nullopt;
}

void Annals::walkSizes(std::int64_t id, const std::function<bool(std::int64_t commit, std::uint64_t bytes)>& visit) {
  sqlite::Statement rows(connection_, "SELECT number, length(body) FROM history WHERE id >= ? ORDER BY id");
  rows.with(id);
  while (rows.next()) {
    if (!visit(rows.number(0), static_cast<std::uint64_t>(rows.number(1)))) return;
  }
}

std::string Annals::lastRules() {
  return connection_.ask(
      "SELECT body FROM history WHERE id = (SELECT id FROM history WHERE kind <= 1 ORDER BY number DESC LIMIT 1)");
}

}  // namespace retex::txn
