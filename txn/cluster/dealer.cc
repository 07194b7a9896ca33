#include "txn/cluster/dealer.h"

namespace retex::txn {
namespace {

using ChangeKind = Batch::Change::Kind;

/// Each thing that is dealt starts with one of these, or with `kFirstRow` plus the number of its relation.
enum Card : std::uint8_t { kLine, kNewRelation, kFirstRow };

constexpr std::size_t kFactsPerRound = 1 << 13;
constexpr std::size_t kScratchTerms = 1 << 14;

}  // namespace

bool concernsAllRanks(const Batch::Change& change) {
  if (change.kind == ChangeKind::Load) return parser::isRuleFile(change.name);
  return change.kind != ChangeKind::Push && change.kind != ChangeKind::Withdraw;
}

void writeChange(ByteWriter& out, const Batch::Change& change) {
  const auto* line = std::get_if<FactLine>(&change.fact);
  const FactLine written = line == nullptr ? FactLine{.file = change.name} : *line;
  out.number(static_cast<std::uint64_t>(change.kind));
  out.text(written.line);
  out.number(written.offset);
  out.text(written.file);
  out.number(written.lineNumber);
}

void readChange(ByteCursor& in, Batch& batch) {
  const auto kind = static_cast<ChangeKind>(in.number());
  FactLine line{std::string(in.text()), in.number(), std::string(in.text()), in.number()};
  switch (kind) {
    case ChangeKind::Load:
      batch.load(std::move(line.file));
      break;
    case ChangeKind::Unload:
      batch.unload(std::move(line.file));
      break;
    case ChangeKind::Push:
      batch.push(std::move(line));
      break;
    case ChangeKind::Withdraw:
      batch.withdraw(std::move(line));
      break;
    case ChangeKind::Revoke:
      batch.revoke(std::move(line));
      break;
    case ChangeKind::Allow:
      batch.allow(std::move(line));
      break;
    case ChangeKind::Settle:
      batch.settle(std::move(line));
      break;
    case ChangeKind::LoadText:
      throw Error("a cluster loads rules from files only");
  }
}

Dealer::Dealer(Rounds& rounds, const rete::Layout& layout)
    : rounds_(rounds), layout_(layout), collectAt_(kScratchTerms) {
  for (unsigned rank = 0; rank < rounds.ranks(); ++rank) out_.emplace_back(scratch_, rounds.ranks());
}

Hand Dealer::deal(const Batch& batch, const rete::Schema& schema, World& world) {
  world_ = &world;
  hand_ = {};
  numbers_.clear();
  byRelation_.clear();
  byPredicate_.clear();
  for (LinkWriter& out : out_) out.forget();
  if (rounds_.rank() == 0) read(batch, schema);
  while (takeRound(true)) {
  }
  return std::move(hand_);
}

void Dealer::keepBlanks(const rete::Terms& terms, Term value) {
  if (!value || value.isInline()) return;
  const rete::TermKind kind = terms.kind(value);
  if (kind == rete::TermKind::Compound) {
    for (const Term part : terms.arguments(value)) keepBlanks(terms, part);
  }
  if (kind != rete::TermKind::Blank) return;
  const Term blank = &terms == &scratch_ ? value : scratch_.blank(terms.text(value));
  if (blank.value() >= isListedBlank_.size()) isListedBlank_.resize(2 * std::size_t{blank.value()} + 1);
  if (!isListedBlank_[blank.value()]) blanks_.push_back(blank);
  isListedBlank_[blank.value()] = true;
}

void Dealer::read(const Batch& batch, const rete::Schema& schema) {
  for (const Batch::Change& change : batch.changes()) {
    if (concernsAllRanks(change)) continue;
    if (change.kind == ChangeKind::Load) {
      parser::readDataBlocks(
          scratch_, schema, change.name, [this](const parser::FactBlock& block) { dealRows(block); }, nullptr, nullptr);
    } else {
      dealLine(change, schema);
    }
  }
}

std::pair<const Dealer::Source&, unsigned> Dealer::locate(std::string_view relation, Tuple values, bool pushed) {
  const bool isTriple = relation.empty();
  const Values row = isTriple ? Values{values[0], values[2]} : Values(values.begin(), values.end());
  const auto known = isTriple ? byRelation_.end() : byRelation_.find(relation);
  Source& source = isTriple                     ? byPredicate_[values[1].value()]
                   : known != byRelation_.end() ? known->second
                                                : byRelation_[std::string(relation)];
  if (source.sample == nullptr) {
    const std::string table = rete::tableKey(scratch_, relation, isTriple ? values[1] : Term());
    const auto [number, isNew] = numbers_.try_emplace(std::string(relation), numbers_.size());
    source = {number->second, layout_.placementOf(table, row.size()).value_or(rete::Placement()), &census_[table]};
    for (LinkWriter& out : std::span(out_).first(isNew ? out_.size() : 0)) {
      out.number(kNewRelation);
      out.text(relation);
      out.number(values.size());
    }
  }
  if (pushed) source.sample->add(scratch_, view(row));
  for (const Term value : values) keepBlanks(scratch_, value);
  return {source, source.home.ranksOf(scratch_, row.data()).front()};
}

void Dealer::dealRows(const parser::FactBlock& block) {
  for (const parser::FactBlock::Fact& fact : block.facts) {
    const Tuple values = block.argumentsOf(fact);
    const auto [source, home] = locate(parser::FactBlock::nameOf(fact), values, true);
    out_[home].number(kFirstRow + source.number);
    for (const Term value : values) out_[home].value(value);
  }
  tidyAfter(block.facts.size());
}

/// Its home reads it again, so that a warning has its place.
void Dealer::dealLine(const Batch::Change& change, const rete::Schema& schema) {
  parser::parseFactLine(scratch_, schema, std::get<FactLine>(change.fact), parser::Expect::Fact, fact_);
  LinkWriter& out = out_[locate(fact_.relation, fact_.arguments, change.kind == ChangeKind::Push).second];
  out.number(kLine);
  writeChange(out, change);
  tidyAfter(1);
}

void Dealer::tidyAfter(std::size_t facts) {
  unsent_ += facts;
  if (unsent_ < kFactsPerRound && scratch_.size() < collectAt_) return;
  takeRound(false);
  if (scratch_.size() < collectAt_) return;
  scratch_.collect([this](const rete::Terms::Marker& mark) { std::ranges::for_each(blanks_, std::cref(mark)); });
  collectAt_ = 2 * scratch_.size() + kScratchTerms;
  byPredicate_.clear();
  for (LinkWriter& out : out_) out.forget();
}

bool Dealer::takeRound(bool last) {
  unsent_ = 0;
  std::vector<Parcel> parcels;
  for (LinkWriter& out : out_) parcels.push_back({last ? 0U : 1U, out.take()});
  const Parcel dealt = std::move(rounds_.meet(std::move(parcels)).front());
  pickUp(dealt.bytes);
  return dealt.word != 0;
}

void Dealer::pickUp(std::string_view bytes) {
  std::deque<Hand::Run>& runs = hand_.runs;
  for (TermCursor in(world_->terms, bytes); !in.atEnd();) {
    world_->budget.tick();
    const std::uint64_t card = in.number();
    if (runs.empty() || (card >= kFirstRow && !runs.back().lines.changes().empty())) runs.emplace_back();
    if (card == kLine) {
      readChange(in, runs.back().lines);
    } else if (card == kNewRelation) {
      hand_.relations.push_back({std::string(in.text()), in.number()});
    } else {
      runs.back().rows.push_back(Term::inlineInteger(static_cast<std::int64_t>(card - kFirstRow)));
      for (std::size_t left = hand_.relations.at(card - kFirstRow).second; left > 0; --left) {
        runs.back().rows.push_back(in_.value(in));
      }
    }
  }
}

const rete::Census& Dealer::shareCensus() {
  ByteWriter out;
  for (const auto& [table, sample] : census_) {
    out.text(table);
    out.number(sample.rows);
    out.number(sample.columns.size());
    for (const std::vector<std::uint32_t>& hashes : sample.columns) {
      out.number(hashes.size());
      for (const std::uint32_t hash : hashes) out.number(hash);
    }
  }
  const Parcel shared = rounds_.broadcast({0, out.takeBytes()});
  for (ByteCursor in(shared.bytes); !in.atEnd();) {
    rete::Sample& sample = census_[std::string(in.text())];
    sample.rows = in.number();
    sample.columns.resize(in.number());
    for (std::vector<std::uint32_t>& hashes : sample.columns) {
      hashes.resize(in.count());
      for (std::uint32_t& hash : hashes) hash = in.number();
    }
  }
  return census_;
}

}  // namespace retex::txn
