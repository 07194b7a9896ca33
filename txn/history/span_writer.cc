#include "txn/history/span_writer.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

namespace retex::txn {
namespace {

/// A batch is filed in order, so it writes each page of the index once at most.
constexpr std::size_t kBatchBytes = 2 << 20;

sqlite::Connection openIndex(const std::string& path, const std::string& identity) {
  sqlite::Connection connection(path, true);
  connection.execute("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA journal_size_limit = 33554432");
  if (connection.ask("PRAGMA user_version") == "0") {
    connection.execute(fmt::format("BEGIN; {} PRAGMA user_version = {}", spans::kSchema, spans::kVersion));
    sqlite::Statement(connection, "INSERT INTO progress VALUES (?, 0, 0, 0, 0)").with(identity).run();
    connection.execute("COMMIT");
  }
  if (connection.ask("PRAGMA user_version") != std::to_string(spans::kVersion) ||
      connection.ask("SELECT identity FROM progress") != identity) {
    throw Damaged("it is the index of another history");
  }
  return connection;
}

}  // namespace

SpanWriter::SpanWriter(const std::string& path, const std::string& identity, Annals& annals)
    : annals_(annals),
      connection_(openIndex(path, identity)),
      addCommit_(connection_, "INSERT INTO commits VALUES (?, ?, ?, ?)"),
      findOpen_(connection_, "SELECT since, copies, spelt FROM open WHERE place = ? AND hash = ? AND fact = ?"),
      eraseOpen_(connection_, "DELETE FROM open WHERE place = ? AND hash = ? AND fact = ?"),
      addOpen_(connection_, "REPLACE INTO open VALUES (?, ?, ?, ?, ?, ?)"),
      addClosed_(connection_, "REPLACE INTO closed VALUES (?, ?, ?, ?, ?, ?, ?, ?)") {
  const sqlite::Transaction reading(connection_);
  sqlite::Statement progress(connection_, "SELECT id, time, checksum, rules FROM progress");
  progress.next();
  id_ = progress.number(0);
  rules_ = progress.number(3);
  const std::optional<Annal> row = annals.find(id_);
  if (id_ != 0 && (!row || row->time != progress.number(1) || sqlite::checksum(row->body) != progress.number(2))) {
    throw Damaged("it is the index of another history");
  }
  sqlite::Statement last(connection_, "SELECT number, time FROM commits ORDER BY number DESC LIMIT 1");
  if (last.next()) last_ = {last.number(0), last.number(1)};
  for (sqlite::Statement rows(connection_, "SELECT name, arity, id FROM relations"); rows.next();) {
    relations_[{std::string(rows.bytes(0)), rows.number(1)}] = rows.number(2);
  }
}

bool SpanWriter::advance() {
  const std::vector<Annal> rows = annals_.read(id_ + 1, kBatchBytes);
  if (rows.empty()) return false;
  sqlite::Transaction transaction(connection_);
  if (rows[0].id != id_ + 1) {
    if (rows[0].kind != Annal::Kind::Base) throw Damaged(fmt::format("row {} of 'history' is missing", id_ + 1));
    connection_.execute("DELETE FROM open; DELETE FROM closed; DELETE FROM commits");
  }
  rete::Terms terms;
  for (const Annal& row : rows) take(row, terms);
  fileGathered();
  const std::vector<Annal> first = annals_.read(0, 0);
  if (!first.empty()) forgetBefore(first[0].commit);
  id_ = rows.back().id;
  sqlite::Statement progress(connection_, "UPDATE progress SET id = ?, time = ?, checksum = ?, rules = ?");
  progress.with(id_).with(rows.back().time).with(sqlite::checksum(rows.back().body)).with(rules_).run();
  transaction.commit();
  return true;
}

void SpanWriter::take(const Annal& row, rete::Terms& terms) {
  if (row.kind == Annal::Kind::Base) {
    fileGathered();
    connection_.execute(fmt::format(
        "REPLACE INTO closed SELECT place, hash, length(printf('%o', {0} - since)), since, fact, {0}, copies,"
        " spelt FROM open; DELETE FROM open",
        row.commit));
  }
  if (row.kind <= Annal::Kind::Rules) {
    rules_ = row.id;
    return;
  }
  TermWriter out(terms);
  readFactChanges(terms, row.body, [&](const FactChange& change) { gather(change, row.commit, out); });
  if (row.kind != Annal::Kind::End) return;
  addCommit_.with(row.commit).with(row.time).with(row.id).with(rules_).run();
  last_ = {row.commit, row.time};
}

void SpanWriter::gather(const FactChange& change, std::int64_t commit, TermWriter& out) {
  const Tuple values = change.values;
  const std::int64_t relation = idOf(change.relation, values.size());
  for (std::size_t column = 0; column < std::clamp<std::size_t>(values.size(), 1, spans::kFiledColumns); ++column) {
    filings_.push_back(
        {spans::placeOf(relation, column), values.empty() ? 0 : spans::hashOf(out, values[column]), changes_.size()});
  }
  changes_.push_back(
      {spans::plainBytes(out, values), {}, commit, static_cast<std::int64_t>(change.copies), change.wasThere});
  if (std::ranges::none_of(values, &Term::spelling)) return;
  for (const Term value : values) out.term(value);
  changes_.back().spelt = out.take();
}

std::int64_t SpanWriter::idOf(std::string_view relation, std::size_t arity) {
  const auto [entry, isNew] = relations_.try_emplace({std::string(relation), arity}, relations_.size());
  if (isNew) {
    sqlite::Statement add(connection_, "INSERT INTO relations VALUES (?, ?, ?)");
    add.with(entry->second).with(relation).with(static_cast<std::int64_t>(arity)).run();
  }
  return entry->second;
}

void SpanWriter::fileGathered() {
  const auto keyOf = [this](const Filing& one) { return std::tie(one.place, one.hash, changes_[one.change].fact); };
  std::ranges::stable_sort(filings_, {}, keyOf);
  for (auto first = filings_.begin(); first != filings_.end();) {
    const auto last =
        std::find_if(first, filings_.end(), [&](const Filing& one) { return keyOf(one) != keyOf(*first); });
    fileFact({std::exchange(first, last), last});
  }
  changes_ = std::vector<Change>();
  filings_ = std::vector<Filing>();
}

/// The changes of one fact under one cell, oldest first.
void SpanWriter::fileFact(std::span<const Filing> filings) {
  const auto [place, hash, first] = filings.front();
  const std::string& fact = changes_[first].fact;
  Change stored{};
  if (changes_[first].wasThere && findOpen_.with(place).with(hash).with(fact).next()) {
    stored = {{}, std::string(findOpen_.bytes(2)), findOpen_.number(0), findOpen_.number(1)};
    findOpen_.reset();
    eraseOpen_.with(place).with(hash).with(fact).run();
  }
  const Change* open = &stored;
  for (const Filing& filing : filings) {
    const Change& span = *std::exchange(open, &changes_[filing.change]);
    if (span.copies == 0) continue;
    const auto level =
        static_cast<std::int64_t>(std::bit_width(static_cast<std::uint64_t>(open->commit - span.commit)) + 2) / 3;
    addClosed_.with(place).with(hash).with(level).with(span.commit).with(fact).with(open->commit);
    addClosed_.with(span.copies).with(span.spelt).run();
  }
  if (open->copies == 0) return;
  addOpen_.with(place).with(hash).with(fact).with(open->commit).with(open->copies).with(open->spelt).run();
}

void SpanWriter::forgetBefore(std::int64_t commit) {
  if (connection_.ask(fmt::format("SELECT 1 FROM commits WHERE number < {} LIMIT 1", commit)).empty()) return;
  connection_.execute(
      fmt::format("DELETE FROM commits WHERE number < {0}; DELETE FROM closed WHERE until <= {0}", commit));
}

}  // namespace retex::txn
