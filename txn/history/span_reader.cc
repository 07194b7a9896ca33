#include "txn/history/span_reader.h"

namespace retex::txn {
namespace {

std::optional<PastCommit> onlyCommit(sqlite::Statement& rows) {
  if (!rows.next()) return std::nullopt;
  const PastCommit commit{rows.number(0), rows.number(1), rows.number(2), rows.number(3)};
  rows.reset();
  return commit;
}

}  // namespace

SpanReader::SpanReader(const std::string& path)
    : connection_(path, false),
      from_(connection_, "SELECT * FROM commits WHERE number >= ? ORDER BY number LIMIT 1"),
      at_(connection_, "SELECT * FROM commits WHERE time <= ? ORDER BY time DESC, number DESC LIMIT 1"),
      relation_(connection_, "SELECT id FROM relations WHERE name = ? AND arity = ?"),
      open_(connection_, "SELECT fact, spelt, copies, since <= ?3 FROM open WHERE place = ?1 AND hash = ?2"),
      level_(connection_, "SELECT level FROM closed WHERE place = ? AND hash = ? AND level > ? ORDER BY level LIMIT 1"),
      closed_(connection_,
              "SELECT fact, spelt, copies, until > ?4 FROM closed WHERE place = ?1 AND hash = ?2 AND level = ?3"
              " AND since > ?4 - (1 << (3 * ?3)) AND since <= ?4"),
      all_(connection_,
           "SELECT fact, spelt, copies, 1 FROM open WHERE place = ?1 AND since <= ?2 UNION ALL "
           "SELECT fact, spelt, copies, 1 FROM closed WHERE place = ?1 AND since <= ?2 AND until > ?2") {}

std::optional<PastCommit> SpanReader::commitFrom(std::int64_t number) { return onlyCommit(from_.with(number)); }

std::optional<PastCommit> SpanReader::commitAt(std::int64_t time) { return onlyCommit(at_.with(time)); }

bool SpanReader::visitAll(sqlite::Statement& spans, const Visit& visit) {
  while (spans.next()) {
    if (visit(spans)) continue;
    spans.reset();
    return false;
  }
  return true;
}

bool SpanReader::visitCell(std::int64_t place, std::int64_t hash, std::int64_t commit, const Visit& visit) {
  if (!visitAll(open_.with(place).with(hash).with(commit), visit)) return false;
  for (std::int64_t level = 0; level_.with(place).with(hash).with(level).next();) {
    level = level_.number(0);
    level_.reset();
    if (!visitAll(closed_.with(place).with(hash).with(level).with(commit), visit)) return false;
  }
  return true;
}

std::vector<SpanReader::Held> SpanReader::match(rete::Terms& terms, std::string_view relation, Tuple pattern,
                                                std::int64_t commit) {
  std::vector<Held> found;
  if (!relation_.with(relation).with(std::ssize(pattern)).next()) return found;
  const std::int64_t id = relation_.number(0);
  relation_.reset();

  std::uint64_t allowed = ~std::uint64_t{0};
  const Visit take = [&](const sqlite::Statement& span) {
    if (span.number(3) != 0) {
      TermCursor in(terms, span.bytes(span.bytes(1).empty() ? 0 : 1));
      Values values(pattern.size());
      for (Term& value : values) value = in.term();
      if (rete::fits(pattern, view(values))) found.push_back({values, static_cast<std::uint64_t>(span.number(2))});
    }
    return --allowed != 0;
  };
  std::vector<std::pair<std::int64_t, std::int64_t>> cells;
  TermWriter out(terms);
  for (std::size_t column = 0; column < std::min(pattern.size(), spans::kFiledColumns); ++column) {
    if (pattern[column]) cells.emplace_back(spans::placeOf(id, column), spans::hashOf(out, pattern[column]));
  }
  if (cells.empty()) {
    visitAll(all_.with(spans::placeOf(id, 0)).with(commit), take);
    return found;
  }
  // The cells take turns, with more rows each time, until the smallest is done.
  for (std::uint64_t rows = cells.size() == 1 ? allowed : 32;; rows *= 8) {
    for (const auto& [place, hash] : cells) {
      found.clear();
      allowed = rows;
      if (visitCell(place, hash, commit, take)) return found;
    }
  }
}

}  // namespace retex::txn
