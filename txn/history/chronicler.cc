#include "txn/history/chronicler.h"

#include "rete/demand/names.h"

namespace retex::txn {
namespace {

constexpr std::size_t kAnnalBytes = 1 << 17;
constexpr std::uint64_t kFewestBytesBetweenBases = 1 << 16;
/// What a row takes beside its body.
constexpr std::uint64_t kBytesPerAnnal = 32;

/// At rest this is `visible`, but for a stated copy that only sleeping rules read.
bool holds(const rete::RowState& state) { return state.supported() && !state.suppressed; }

}  // namespace

Chronicler::Chronicler(Committer& engine, const Recorder& recorder, Annals& annals, Keep keep, bool unchanged)
    : engine_(engine), world_(engine.world()), recorder_(recorder), keep_(keep), lazy_(lazyRelations()) {
  const std::optional<Annal> last = annals.last();
  if (!last) return;
  std::ranges::move(annals.bases(), std::back_inserter(bases_));
  if (bases_.empty()) throw Damaged("the history has no beginning");
  commit_ = last->commit;
  time_ = last->time;
  measureSinceBase(annals, last->id);
  needsBase_ = !unchanged || std::cmp_not_equal(commit_, engine.lastCommit()) || annals.lastRules() != rules();
}

/// It stops once the base is outgrown, since more bytes change nothing. So a long history does not slow the start.
void Chronicler::measureSinceBase(Annals& annals, std::int64_t lastId) {
  const Annal& base = bases_.back();
  bytesSinceBase_ = (lastId - base.id) * kBytesPerAnnal;
  annals.walkSizes(base.id, [&](std::int64_t commit, std::uint64_t bytes) {
    (commit == base.commit ? bytesOfBase_ : bytesSinceBase_) += bytes;
    return commit == base.commit || !isBaseOutgrown();
  });
}

std::string Chronicler::rules() const { return PastRules{engine_.rules().sources().memo, recorder_.rules()}.encode(); }

std::vector<std::string> Chronicler::lazyRelations() const {
  std::vector<std::string> names;
  for (const auto& [name, onDemand] : engine_.rules().compiled().onDemand) names.push_back(name);
  return names;
}

std::optional<std::string_view> Chronicler::recordedAs(const rete::Table& table) const {
  if (table.name() == rete::kHiddenNodes) return table.name();
  const std::optional<std::string_view> stated = rete::statedRelation(table.name());
  if (stated) return std::ranges::binary_search(lazy_, *stated) ? stated : std::nullopt;
  if (table.hidden() || std::ranges::binary_search(lazy_, table.name())) return std::nullopt;
  return table.name();
}

bool Chronicler::isBaseOutgrown() const { return bytesSinceBase_ > 2 * bytesOfBase_ + kFewestBytesBetweenBases; }

bool Chronicler::isBaseDue() const {
  return isBaseOutgrown() && keep_.forgetsBefore(bases_.back().commit, bases_.back().time, commit_, time_);
}

void Chronicler::recordCommit(std::uint64_t number) {
  if (keep_.nothing()) return;
  commit_ = static_cast<std::int64_t>(number);
  time_ = std::max(time_, unixMillisNow());
  const bool rulesChanged = engine_.rules().changedInThisCommit();
  if (rulesChanged && std::exchange(lazy_, lazyRelations()) != lazy_) needsBase_ = true;
  if (std::exchange(needsBase_, false) || isBaseDue()) return recordBase();

  if (rulesChanged) add(Annal::Kind::Rules, rules());
  for (const rete::Table* table : world_.store.changedTables()) {
    const std::optional<std::string_view> relation = recordedAs(*table);
    if (!relation) continue;
    table->forEachChange(
        [&](rete::RowId row, const rete::RowState& before) { recordRow(*relation, *table, row, before); });
  }
  add(Annal::Kind::End, out_.take());
}

void Chronicler::recordBase() {
  bases_.push_back({Annal::Kind::Base, commit_, time_});
  bytesSinceBase_ = 0;
  add(Annal::Kind::Base, rules());
  world_.store.forEachTable([this](const rete::Table& table) {
    const std::optional<std::string_view> relation = recordedAs(table);
    for (rete::RowId row = 0; relation && row < table.rows().size(); ++row) recordRow(*relation, table, row, {});
  });
  add(Annal::Kind::End, out_.take());
  bytesOfBase_ = std::exchange(bytesSinceBase_, 0);
}

void Chronicler::add(Annal::Kind kind, std::string body) {
  bytesSinceBase_ += body.size() + kBytesPerAnnal;
  rows_.push_back({kind, commit_, time_, std::move(body)});
}

void Chronicler::recordRow(std::string_view relation, const rete::Table& table, rete::RowId row,
                           const rete::RowState& before) {
  const FactRef fact{table.id(), row};
  const std::uint64_t copies = holds(table.state(row)) ? 1 + world_.copies.extraOf(fact) : 0;
  if (copies == (holds(before) ? 1 + world_.copies.extraBefore(fact) : 0)) return;
  if (out_.size() >= kAnnalBytes) add(Annal::Kind::Facts, out_.take());
  out_.add({relation, view(world_.store.read(fact)), copies, holds(before)});
}

void Chronicler::moveInto(Write& write) {
  write.history = std::exchange(rows_, {});
  if (keep_.nothing() && !bases_.empty() && !write.empty()) {
    bases_.clear();
    write.forgetBefore = -1;
  }
  while (!write.history.empty() && bases_.size() > 1 &&
         keep_.forgetsBefore(bases_[1].commit, bases_[1].time, commit_, time_)) {
    bases_.pop_front();
    write.forgetBefore = bases_.front().commit;
  }
}

}  // namespace retex::txn
