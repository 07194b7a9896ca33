#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "txn/log/sqlite.h"
#include "txn/log/term_codec.h"

// The index of the history, a database of its own that can be built again at any time.
//
// A *span* is a fact with the commits from which and until which it held. It is filed once for each of its first
// columns, under a *cell*: that column and a hash of its value. Closed spans are also filed by their *level*, the
// number of octal digits of their length. One of level L that covers commit N began after N - 8^L, so a cell's spans at
// any commit are a few short ranges, however long its history is.
namespace retex::txn::spans {

constexpr std::string_view kFileName = "history-index.db";
/// Of the tables below. An index with another is built again.
constexpr int kVersion = 1;
constexpr std::string_view kSchema =
    // The last row of the history that it has.
    "CREATE TABLE progress(identity TEXT, id INTEGER, time INTEGER, checksum INTEGER, rules INTEGER);"
    // `id` is that of the commit's last row, and `rules` that of the row with its rules.
    "CREATE TABLE commits(number INTEGER PRIMARY KEY, time INTEGER, id INTEGER, rules INTEGER);"
    "CREATE INDEX by_time ON commits(time);"
    "CREATE TABLE relations(id INTEGER PRIMARY KEY, name BLOB, arity INTEGER, UNIQUE(name, arity));"
    // `fact` is equal for equal values. `spelt` is empty unless they were spelt otherwise.
    "CREATE TABLE open(place, hash, fact, since, copies, spelt, PRIMARY KEY(place, hash, fact)) WITHOUT ROWID;"
    "CREATE TABLE closed(place, hash, level, since, fact, until, copies, spelt,"
    " PRIMARY KEY(place, hash, level, since, fact)) WITHOUT ROWID;";

/// Each has a copy of the fact, so a wide relation would take room in the square of its width.
constexpr std::size_t kFiledColumns = 8;

inline std::int64_t placeOf(std::int64_t relation, std::size_t column) {
  return relation * static_cast<std::int64_t>(kFiledColumns) + static_cast<std::int64_t>(column);
}

/// Bytes that depend on the values alone.
inline std::string plainBytes(TermWriter& out, Tuple values) {
  for (const Term value : values) out.term(value.withSpelling(0));
  return out.take();
}

/// Small integers keep their order, so that facts with consecutive keys share pages.
inline std::int64_t hashOf(TermWriter& out, Term value) {
  return value.isInline() ? value.inlineValue() : sqlite::checksum(plainBytes(out, {&value, 1}));
}

}  // namespace retex::txn::spans
