#include "rete/eval/matcher.h"

#include <algorithm>
#include <numeric>

#include "rete/eval/cases.h"
#include "rete/eval/keyed_memory.h"

namespace retex::rete {
namespace {

/// The small arrays of two threads would share cache lines.
constexpr std::size_t kPadding = 32;

}  // namespace

void Matcher::use(Plans& plans, int change, Rank risingRank) {
  plans_ = &plans;
  risingRank_ = risingRank;
  if (ranks_.size() < plans.bound() + kPadding) {
    gathered_.resize(plans.bound() + kPadding);
    ranks_.resize(plans.bound() + kPadding);
  }
  registers_ = plans.registers().data();
  change_ = change;
  supports_.start(change, plans.bound());
}

void Matcher::spreadJoins(Spreader* spreader, std::size_t fewestRows) {
  spreader_ = spreader;
  fewestToSpread_ = spreader == nullptr ? ~std::size_t{0} : fewestRows;
}

void Matcher::useAside(const Matcher& leader) {
  plans_ = leader.plans_;
  risingRank_ = leader.risingRank_;
  ranks_ = leader.ranks_;
  gathered_.resize(leader.gathered_.size());
  ownRegisters_.reserve(plans_->registers().size() + kPadding);
  ownRegisters_ = plans_->registers();
  registers_ = ownRegisters_.data();
}

void Matcher::beginSlice(Yield& yield, std::uint64_t mostTries) {
  yield_ = &yield;
  mostTries_ = mostTries;
  effort_ = {};
}

[[gnu::noinline]] void Matcher::postpone(const Op& op, Table* table) {
  Postponed& postponed = yield_->postponed;
  postponed.tokens.push_back({&op, table});
  postponed.registers.insert(postponed.registers.end(), registers_, registers_ + op.liveRegisters);
  postponed.ranks.insert(postponed.ranks.end(), ranks_.data(), ranks_.data() + op.depth);
}

void Matcher::resume(const Postponed& postponed) {
  // Where one batch has postponed probes, more are likely to come.
  constexpr std::size_t kProbesPerToken = 256;
  const Term* registers = postponed.registers.data();
  const Rank* ranks = postponed.ranks.data();
  for (const auto& [op, table] : postponed.tokens) {
    std::copy_n(std::exchange(registers, registers + op->liveRegisters), op->liveRegisters, registers_);
    std::copy_n(std::exchange(ranks, ranks + op->depth), op->depth, ranks_.data());
    if (table == nullptr) {
      run(*op);
      continue;
    }
    if (op->mask == 1) table->expectProbes(kProbesPerToken);
    join(*op, *table);
  }
}

inline Term* Matcher::gather(const Op& op) {
  Term* value = gathered_.data();
  for (const Register input : op.inputs) *value++ = registers_[input];
  return gathered_.data();
}

Table* Matcher::targetOf(const Op& head) {
  if (head.table != nullptr) return head.table;
  const Term predicate = registers_[head.predicate];
  return yield_ == nullptr ? &store_.predicateTable(predicate) : store_.findPredicateTable(predicate);
}

inline void Matcher::deriveAside(const Op& op, Rank premises) {
  Table* table = targetOf(op);
  if (table == nullptr) return postpone(op);
  const std::uint32_t key = op.inputs.empty() ? RowSet::kKeyOfNoColumns : registers_[op.inputs[0]].value();
  Records& records = yield_->lane(*table, op.priority).shards[shardOf(key)];
  Term* end = records.reserve(op.inputs.size() + 1, yield_->arena);
  *end++ = Term::fromBits(premises);
  for (const Register input : op.inputs) *end++ = registers_[input];
  records.grewTo(end);
  ++effort_.steps;
  effort_.lastRule = op.origin;
}

[[gnu::always_inline]] inline void Matcher::derive(const Op& op) {
  Rank premises = 0;
  for (const std::uint32_t depth : op.recursiveDepths) premises = std::max(premises, ranks_[depth]);
  if (yield_ != nullptr) return deriveAside(op, premises);
  Term* value = supports_.add(*targetOf(op), op.inputs.size(), premises, op.priority);
  for (const Register input : op.inputs) *value++ = registers_[input];
  budget_.step(op.origin);
}

[[gnu::always_inline]] inline void Matcher::runNext(const Op& op) {
  for (const Op* next : op.next) {
    if (next->kind == Op::Kind::Derive) {
      derive(*next);
    } else {
      run(*next);
    }
  }
}

[[gnu::always_inline]] inline void Matcher::visitRow(const Op& op, const Table& table, RowId row) {
  const RowState& state = table.state(row);
  if ((op.skipsMoving && isMoving(state)) || !op.unifier.apply(table.rows().columns(row), registers_)) return;
  ranks_[op.depth] = state.rank;
  runNext(op);
}

void Matcher::matchRow(const Op& op, const Table& table, RowId row) { visitRow(op, table, row); }

Index* Matcher::indexFor(const Op& probe, Table& table) {
  if (yield_ != nullptr) {
    Index* index = probe.index != nullptr ? probe.index : table.findIndex(probe.mask);
    return index != nullptr && index->isReady() ? index : nullptr;
  }
  if (probe.table == nullptr) return &table.index(probe.mask);
  if (probe.index == nullptr) probe.index = &table.index(probe.mask);
  return probe.index;
}

/// Most predicates have no domain, no inverse and so on. One look then serves all their facts.
bool Matcher::rulesOut(const Op& start, Term predicate) {
  registers_[start.predicate] = predicate;
  return std::ranges::all_of(start.next, [&](const Op* op) {
    const auto known = [&](Register reg) { return reg == start.predicate || plans_->isConstant(reg); };
    if (op->table == nullptr || !std::ranges::all_of(op->inputs, known)) return false;
    if (op->kind == Op::Kind::Lookup) return op->table->find(gather(*op)) == kNoRow;
    if (op->kind != Op::Kind::Probe) return false;
    if (op->table->visibleCount() == 0) return true;
    Index* index = indexFor(*op, *op->table);
    return index != nullptr && index->countAtMost(keyFor(*op, *index)) == 0;
  });
}

template <class Work>
void Matcher::charged(const Op& start, const Work& work) {
  const Budget::Charge charge(budget_, start.origin);
  work();
  if (budget_.profiler() != nullptr) supports_.flush();
}

void Matcher::matchMoving(const Wiring& wiring, const Table& table, std::span<const FactRef> facts) {
  startAt(wiring.outlet(table).alpha, wiring.footprints(), table, facts);
  if (table.predicate()) startAt(wiring.everyTriple().alpha, wiring.footprints(), table, facts);
}

void Matcher::startAt(const AlphaNodes& alpha, const Footprints& footprints, const Table& table,
                      std::span<const FactRef> facts) {
  const auto start = [&](const Op& op, RowId row) {
    if (op.predicateIs == Op::Predicate::Free) registers_[op.predicate] = table.predicate();
    visitRow(op, table, row);
  };
  for (const Op* op : alpha.general()) {
    footprints.fetch(*op);
    if (op->predicateIs == Op::Predicate::Free && facts.size() > 1 && rulesOut(*op, table.predicate())) continue;
    if (op->predicateIs == Op::Predicate::Free) registers_[op->predicate] = table.predicate();
    if (yieldPairsOf(*op, table, facts)) continue;
    charged(*op, [&] {
      for (const FactRef fact : facts) start(*op, fact.row);
    });
  }
  if (!alpha.hasSpecial()) return;
  for (const FactRef fact : facts) {
    // A start may add rows and so move this one.
    const Tuple tuple = table.rows().tuple(fact.row);
    const Values row(tuple.begin(), tuple.end());
    alpha.forEachSpecial(row.data(), [&](std::span<const Op* const> ops) {
      for (const Op* op : ops) fetchAhead(op);
      for (const Op* op : ops) footprints.fetch(*op);
      for (const Op* op : ops) charged(*op, [&] { start(*op, fact.row); });
    });
  }
}

void Matcher::matchAll(const Op& plan) {
  charged(plan, [&] { runNext(plan); });
  supports_.flush();
}

void Matcher::run(const Op& op) {
  switch (op.kind) {
    case Op::Kind::Call:
      return call(op);
    case Op::Kind::Unpack:
    case Op::Kind::Find:
    case Op::Kind::Each:
      return unpack(op);
    case Op::Kind::Switch:
      return runCases(op);
    case Op::Kind::Choice:
      return runLightest(op);
    case Op::Kind::Tally:
      return tally(op);
    case Op::Kind::Derive:
      return derive(op);
    case Op::Kind::Gate:
      if (op.table->visibleCount() != 0) runNext(op);
      return;
    default:
      break;
  }
  if (op.predicateIs == Op::Predicate::Fixed) return join(op, *op.table);
  if (op.predicateIs == Op::Predicate::Bound) {
    if (Table* table = store_.findPredicateTable(registers_[op.predicate])) join(op, *table);
    return;
  }
  // Tables that appear meanwhile have no visible row.
  for (std::size_t at = 0, count = store_.predicateTables().size(); at < count; ++at) {
    Table& table = *store_.predicateTables()[at];
    registers_[op.predicate] = table.predicate();
    join(op, table);
  }
}

void Matcher::join(const Op& op, Table& table) {
  if (table.visibleCount() == 0) return;  // Also spares an index that only the first load would probe.
  if (op.kind == Op::Kind::Lookup) {
    const RowId row = table.find(gather(op));
    if (row != kNoRow && table.state(row).visible) visitRow(op, table, row);
    return;
  }
  if (yield_ != nullptr) return joinAside(op, table);
  std::size_t tried = 0;
  if (op.kind == Op::Kind::Scan) {
    if (table.rows().size() >= fewestToSpread_) return spreadScan(op, table);
    for (const RowId size = table.rows().size(); tried < size; ++tried) {
      if (table.state(tried).visible) visitRow(op, table, tried);
    }
  } else if (op.index != nullptr || !joinWithoutIndex(op, table)) {
    Index& index = *indexFor(op, table);
    const std::uint32_t key = keyFor(op, index);
    if (table.visibleCount() >= fewestToSpread_ && index.countAtMost(key) >= fewestToSpread_) {
      if (table.hasRetired()) index.forEach(key, [](RowId) {});  // It drops them, if they are many.
      const std::vector<RowId> rows(index.bucket(key).begin(), index.bucket(key).end());
      return spreader_->spread(op, table, rows);
    }
    if (op.pairing) return derivePairs(op, table, index, key);
    index.forEach(key, [&](RowId row) {
      ++tried;
      visitRow(op, table, row);
    });
  }
  budget_.tick(tried / 16);
}

void Matcher::spreadScan(const Op& op, const Table& table) {
  constexpr RowId kAtOnce = 1 << 18;
  std::vector<RowId> rows;
  for (RowId first = 0, size = table.rows().size(); first < size; first += kAtOnce) {
    rows.resize(std::min(kAtOnce, size - first));
    std::iota(rows.begin(), rows.end(), first);
    spreader_->spread(op, table, rows);
  }
}

inline void Matcher::joinAside(const Op& op, Table& table) {
  if (op.kind == Op::Kind::Scan) {
    if (!mayTry(table.rows().size())) return postpone(op, &table);
    for (RowId row = 0; row < table.rows().size(); ++row) {
      if (table.state(row).visible) visitRow(op, table, row);
    }
    return;
  }
  const Index* index = indexFor(op, table);
  if (index == nullptr) return postpone(op, &table);
  const std::span<const RowId> bucket = index->bucket(keyFor(op, *index));
  if (bucket.empty()) return;
  if (!mayTry(bucket.size())) return postpone(op, &table);
  joinRows(op, table, bucket);
}

void Matcher::joinRows(const Op& op, const Table& table, std::span<const RowId> bucket) {
  if (Table* target = op.pairing ? targetOf(*op.next[0]) : nullptr) {
    return yieldPairs(op, table, bucket, *target);
  }
  table.rows().forEachAhead(bucket, [&](RowId row) {
    if (table.state(row).visible) visitRow(op, table, row);
  });
}

[[gnu::noinline]] bool Matcher::joinWithoutIndex(const Op& op, Table& table) {
  return table.probeWithoutIndex(op.mask, registers_[op.inputs[0]], [&](RowId row) { visitRow(op, table, row); });
}

void Matcher::runLightest(const Op& op) {
  // Below this, a look at another could save little, and may have to build an index.
  constexpr float kLittleWork = 24;
  if (std::ranges::any_of(op.next, [](const Op* probe) { return probe->table->visibleCount() == 0; })) return;
  const Op* lightest = nullptr;
  float least = 0;
  for (const Op* probe : op.next) {
    Index* index = indexFor(*probe, *probe->table);
    if (index == nullptr) return postpone(op);
    const float work = static_cast<float>(index->countAtMost(keyFor(*probe, *index))) * probe->weight;
    if (lightest == nullptr || work < least) std::tie(lightest, least) = std::pair(probe, work);
    if (least <= kLittleWork) break;
  }
  if (least != 0) run(*lightest);
}

void Matcher::runCases(const Op& op) {
  boost::container::small_vector<std::uint64_t, 8> hashes;
  if (op.table == nullptr) {
    const Term value = registers_[op.inputs[0]];
    if (terms_.kind(value) == TermKind::Literal) return runNext(op);
    hashes.push_back(mixHash(0, value.value()));
  } else if (op.table->visibleCount() != 0) {
    Index* index = indexFor(op, *op.table);
    if (index == nullptr) return postpone(op);
    const std::uint32_t key = keyFor(op, *index);
    if (index->countAtMost(key) > op.next.size()) return runNext(op);
    for (const RowId row : index->bucket(key)) {
      if (!op.table->state(row).visible) continue;
      std::uint64_t& hash = hashes.emplace_back();
      for (const std::uint32_t column : op.cases->columns)
        hash = mixHash(hash, op.table->rows().columns(row)[column].value());
    }
    std::sort(hashes.begin(), hashes.end());
    hashes.erase(std::unique(hashes.begin(), hashes.end()), hashes.end());
  }
  for (const std::uint64_t hash : hashes) {
    const auto found = op.cases->byHash.find(hash);
    if (found == op.cases->byHash.end()) continue;
    for (const Op* next : found->second) run(*next);
  }
}

void Matcher::call(const Op& op) {
  if (yield_ != nullptr && !op.step->functor->filter) return postpone(op);
  Term* inputs = gather(op);
  Term* outputs = inputs + op.inputs.size();
  try {
    if (!op.step->functor->call(terms_, {inputs, op.inputs.size()}, {outputs, op.arity})) return;
  } catch (const CutShort&) {
    if (!op.quiet) faults_.cuts().addSupport(faults_.cuts().intern(inputs), true, change_);
    return;
  } catch (const EvaluationError& error) {
    if (op.quiet) return;
    faults_.table().addSupport(faults_.intern(*op.origin, op.step->place, error.what()).row, true, change_);
    budget_.step(op.origin);
    return;
  }
  if (op.unifier.apply(outputs, registers_)) runNext(op);
}

void Matcher::unpack(const Op& op) {
  const Term first = registers_[op.inputs[0]];
  if (op.kind == Op::Kind::Find) {
    const Term compound = terms_.findCompound(first, {gather(op) + 1, op.inputs.size() - 1});
    if (compound && op.unifier.apply(&compound, registers_)) runNext(op);
    return;
  }
  if (terms_.kind(first) != TermKind::Compound) return;
  const Tuple arguments = terms_.arguments(first);
  if (op.kind == Op::Kind::Each) {
    for (const Term item : arguments) {
      if (op.unifier.apply(&item, registers_)) runNext(op);
    }
  } else if (arguments.size() == op.arity && terms_.compoundName(first) == registers_[op.inputs[1]] &&
             op.unifier.apply(arguments.data(), registers_)) {
    runNext(op);
  }
}

void Matcher::tally(const Op& op) {
  if (yield_ != nullptr) return postpone(op);
  const Term* values = gather(op);
  op.keyed->addMatch(values, values[op.inputs.size() - 1], change_);
  budget_.step(op.origin);
}

}  // namespace retex::rete
