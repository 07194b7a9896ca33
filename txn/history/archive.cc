#include "txn/history/archive.h"

#include <fmt/chrono.h>

#include <limits>

namespace retex::txn {
namespace {

constexpr std::int64_t kNever = std::numeric_limits<std::int64_t>::max();

std::string timeText(std::int64_t unixMillis) {
  return fmt::format("{:%Y-%m-%dT%H:%M:%S}.{:03}Z", fmt::gmtime(unixMillis / 1000), unixMillis % 1000);
}

}  // namespace

Archive::Archive(Indexer::Settings settings, Keep keep, Options engine)
    : settings_(std::move(settings)), keep_(keep), options_(std::move(engine)), indexer_(settings_) {}

void Archive::recover(bool damaged) {
  engines_.clear();
  spans_.reset();
  annals_.reset();
  if (damaged) indexer_.rebuild();
}

void Archive::awaitIndex(std::int64_t commit, std::int64_t time) {
  const std::uint64_t generation = indexer_.await(commit, time);
  if (std::exchange(generation_, generation) != generation) recover(false);
  if (!annals_) annals_ = std::make_unique<Annals>(settings_.database);
  if (!spans_) spans_ = std::make_unique<SpanReader>(settings_.index);
}

std::int64_t Archive::oldest(std::int64_t last) {
  std::int64_t number = keep_.commits ? last - *keep_.commits + 1 : 0;
  if (const auto aged = keep_.age ? spans_->commitAt(unixMillisNow() - keep_.age->count()) : std::nullopt) {
    number = std::max(number, aged->number);
  }
  return number;
}

PastCommit Archive::find(const Instant& instant) {
  const auto last = static_cast<std::int64_t>(*settings_.storedCommits) - 1;
  if (last < 0) throw NotKept("there is no commit yet");
  if (instant.commit && std::cmp_greater(*instant.commit, last)) {
    throw NotKept(fmt::format("there is no commit {}: the last one is {}", *instant.commit, last));
  }
  const auto number = static_cast<std::int64_t>(instant.commit.value_or(last));
  awaitIndex(number, instant.unixMillis.value_or(kNever));
  const auto found = instant.unixMillis ? spans_->commitAt(*instant.unixMillis) : spans_->commitFrom(number);
  if (found && (instant.unixMillis || found->number == number) && found->number >= oldest(last)) return *found;

  awaitIndex(last, kNever);
  const std::optional<PastCommit> first = spans_->commitFrom(oldest(last));
  throw NotKept(
      fmt::format("{}: the history begins with {}",
                  instant.unixMillis ? "no commit of that time is kept" : fmt::format("commit {} is gone", number),
                  first ? fmt::format("commit {}, of {}", first->number, timeText(first->time)) : "the next commit"));
}

void Archive::requireStillKept(const PastCommit& commit) {
  const std::optional<PastCommit> found = spans_->commitFrom(commit.number);
  if (!found || found->number != commit.number) throw NotKept(fmt::format("commit {} is gone", commit.number));
}

std::unique_ptr<PastEngine> Archive::engineWith(std::int64_t rulesRow) {
  const std::optional<Annal> rules = annals_->find(rulesRow);
  if (!rules) throw NotKept("the commit is gone");
  return std::make_unique<PastEngine>(options_, rules->body, *spans_);
}

void Archive::query(const PastCommit& commit, std::string_view goal, const RowVisitor& visit,
                    const QueryOptions& options) {
  const sqlite::Transaction reading = spans_->read();
  requireStillKept(commit);
  const auto known = std::ranges::find(engines_, commit.rulesRow, &decltype(engines_)::value_type::first);
  if (known == engines_.end()) {
    engines_.emplace_front(commit.rulesRow, engineWith(commit.rulesRow));
  } else {
    engines_.splice(engines_.begin(), engines_, known);
  }
  if (engines_.size() > kMostEngines) engines_.pop_back();
  engines_.front().second->query(commit.number, goal, visit, options);
}

void Archive::follow(const PastCommit& first, std::int64_t last, std::string_view goal, const Follower& follower) {
  constexpr std::size_t kReadBytes = 1 << 20;
  awaitIndex(last, kNever);
  const sqlite::Transaction reading = spans_->read();
  requireStillKept(first);
  PastCommit at = first;
  std::unique_ptr<PastEngine> engine;
  const auto restart = [&] {
    engine = engineWith(at.rulesRow);
    follower.restart();
    engine->watch(at.number, goal,
                  [&](const Commit&, const Delta& delta) { follower.hear(at.number, at.time, delta); });
  };
  restart();
  std::vector<std::string> bodies;
  bool sameRules = true;
  while (at.number < last) {
    std::vector<Annal> rows = annals_->read(at.lastRow + 1, kReadBytes);
    if (rows.empty() || rows[0].id != at.lastRow + 1) return;
    for (Annal& row : rows) {
      if (row.commit > last || !follower.wantsMore()) return;
      at.lastRow = row.id;
      if (row.kind <= Annal::Kind::Rules) std::tie(at.rulesRow, sameRules) = std::pair(row.id, false);
      if (sameRules) bodies.push_back(std::move(row.body));
      if (row.kind != Annal::Kind::End) continue;
      std::tie(at.number, at.time) = std::tie(row.commit, row.time);
      std::exchange(sameRules, true) ? engine->replay(at.number, std::exchange(bodies, {})) : restart();
    }
  }
}

}  // namespace retex::txn
