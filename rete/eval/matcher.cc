#include "rete/eval/matcher.h"

#include <algorithm>

#include "rete/eval/cases.h"
#include "rete/eval/keyed_memory.h"

namespace retex::rete {

void Matcher::use(Plans& plans, int change) {
  plans_ = &plans;
  registers_ = plans.registers().data();
  change_ = change;
  if (ranks_.size() < plans.bound()) {
    ranks_.resize(plans.bound());
    gathered_.resize(plans.bound());
    supportValues_.resize(plans.bound() * kBufferedSupports);
  }
  supportCount_ = 0;
  nextValue_ = supportValues_.data();
}

inline Term* Matcher::gather(const Op& op) {
  Term* value = gathered_.data();
  for (const Register input : op.inputs) *value++ = registers_[input];
  return gathered_.data();
}

[[gnu::always_inline]] inline void Matcher::derive(const Op& op) {
  Support& support = supports_[supportCount_];
  Rank premises = 0;
  for (const std::uint32_t depth : op.recursiveDepths) premises = std::max(premises, ranks_[depth]);
  support.premises = premises;
  support.priority = op.priority;
  support.table = op.table != nullptr ? op.table : &store_.predicateTable(registers_[op.predicate]);
  support.values = nextValue_;
  for (const Register input : op.inputs) *nextValue_++ = registers_[input];
  if (op.inputs.size() != 2) onlyPairs_ = false;
  if (++supportCount_ == kBufferedSupports) flush();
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
  if ((op.skipsMoving && state.moving) || !op.unifier.apply(table.rows().columns(row), registers_)) return;
  ranks_[op.depth] = state.rank;
  runNext(op);
}

/// Most predicates have no domain, no inverse and so on. One look then serves all their facts.
bool Matcher::rulesOut(const Op& start, Term predicate) {
  registers_[start.predicate] = predicate;
  return std::ranges::all_of(start.next, [&](const Op* op) {
    const auto known = [&](Register reg) { return reg == start.predicate || plans_->isConstant(reg); };
    if (op->table == nullptr || !std::ranges::all_of(op->inputs, known)) return false;
    if (op->kind == Op::Kind::Lookup) return op->table->find(gather(*op)) == kNoRow;
    if (op->kind != Op::Kind::Probe) return false;
    Index& index = op->table->index(op->mask);
    return index.countAtMost(index.key([&](std::size_t at) { return registers_[op->inputs[at]]; })) == 0;
  });
}

template <class Work>
void Matcher::charged(const Op& start, const Work& work) {
  const Budget::Charge charge(budget_, start.origin);
  work();
  if (budget_.profiler() != nullptr) flush();
}

void Matcher::matchMoving(const AlphaNodes& alpha, const Table& table, std::span<const FactRef> facts) {
  const auto start = [&](const Op& op, RowId row) {
    if (op.predicateIs == Op::Predicate::Free) registers_[op.predicate] = table.predicate();
    visitRow(op, table, row);
  };
  for (const Op* op : alpha.general()) {
    if (op->predicateIs == Op::Predicate::Free && facts.size() > 1 && rulesOut(*op, table.predicate())) continue;
    charged(*op, [&] {
      for (const FactRef fact : facts) start(*op, fact.row);
    });
  }
  if (!alpha.hasSpecial()) return;
  for (const FactRef fact : facts) {
    // A start may add rows and so move this one.
    const Tuple tuple = table.rows().tuple(fact.row);
    const Values row(tuple.begin(), tuple.end());
    alpha.forEachSpecial(row.data(), [&](const Op& op) { charged(op, [&] { start(op, fact.row); }); });
  }
}

void Matcher::matchAll(const Op& plan) {
  charged(plan, [&] { runNext(plan); });
  flush();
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
      return runSmaller(op);
    case Op::Kind::Tally:
      return tally(op);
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
  std::size_t tried = 0;
  if (op.kind == Op::Kind::Scan) {
    for (const RowId size = table.rows().size(); tried < size; ++tried) {
      if (table.state(tried).visible) visitRow(op, table, tried);
    }
  } else if (op.index != nullptr || !joinWithoutIndex(op, table)) {
    if (op.index == nullptr && op.table != nullptr) op.index = &table.index(op.mask);
    Index& index = op.index != nullptr ? *op.index : table.index(op.mask);
    const std::uint32_t key = index.key([&](std::size_t at) { return registers_[op.inputs[at]]; });
    if (op.pairing) return derivePairs(op, table, index, key);
    index.forEach(key, [&](RowId row) {
      ++tried;
      visitRow(op, table, row);
    });
  }
  budget_.tick(tried / 16);
}

/// `visitRow` and `derive`, with all that is the same for each row taken out of the loop.
void Matcher::derivePairs(const Op& probe, const Table& table, Index& index, std::uint32_t key) {
  const Op& head = *probe.next[0];
  const auto [first, second] = probe.pairing.value_or(Op::Pairing()).columns;
  const std::array known{registers_[head.inputs[0]], registers_[head.inputs[1]]};
  Rank earlier = 0;
  Rank ownMask = 0;
  for (const std::uint32_t depth : head.recursiveDepths) {
    if (depth == probe.depth) {
      ownMask = ~Rank{0};
    } else {
      earlier = std::max(earlier, ranks_[depth]);
    }
  }
  Table* target = head.table;
  const bool skipsMoving = probe.skipsMoving;
  std::uint64_t count = 0;
  index.forEach(key, [&, first = first, second = second](RowId row) {
    const RowState state = table.state(row);
    if (skipsMoving && state.moving) return;
    if (target == nullptr) target = &store_.predicateTable(registers_[head.predicate]);
    const Term* columns = table.rows().columns(row);
    Term* values = std::exchange(nextValue_, nextValue_ + 2);
    values[0] = first == Op::Pairing::kRegister ? known[0] : columns[first];
    values[1] = second == Op::Pairing::kRegister ? known[1] : columns[second];
    Support& support = supports_[supportCount_];
    support.table = target;
    support.values = values;
    support.premises = std::max(earlier, state.rank & ownMask);
    support.priority = head.priority;
    ++count;
    if (++supportCount_ == kBufferedSupports) flush();
  });
  if (count != 0) budget_.steps(head.origin, count);
}

[[gnu::noinline]] bool Matcher::joinWithoutIndex(const Op& op, Table& table) {
  return table.probeWithoutIndex(op.mask, registers_[op.inputs[0]], [&](RowId row) { visitRow(op, table, row); });
}

std::size_t Matcher::countAtMost(const Op& probe) {
  if (probe.index == nullptr) probe.index = &probe.table->index(probe.mask);
  return probe.index->countAtMost(probe.index->key([&](std::size_t at) { return registers_[probe.inputs[at]]; }));
}

void Matcher::runSmaller(const Op& op) {
  // Below this, a look at the other could save little, and may have to build an index.
  constexpr std::size_t kFewRows = 8;
  const Op& usual = *op.next[0];
  const Op& other = *op.next[1];
  if (usual.table->visibleCount() == 0 || other.table->visibleCount() == 0) return;
  const std::size_t rows = countAtMost(usual);
  if (rows != 0) run(rows > kFewRows && countAtMost(other) < rows ? other : usual);
}

void Matcher::runCases(const Op& op) {
  boost::container::small_vector<std::uint64_t, 8> hashes;
  if (op.table == nullptr) {
    const Term value = registers_[op.inputs[0]];
    if (terms_.kind(value) == TermKind::Literal) return runNext(op);
    hashes.push_back(mixHash(0, value.value()));
  } else if (op.table->visibleCount() != 0) {
    Index& index = op.table->index(op.mask);
    const std::uint32_t key = index.key([&](std::size_t at) { return registers_[op.inputs[at]]; });
    if (index.countAtMost(key) > op.next.size()) return runNext(op);
    index.forEach(key, [&](RowId row) {
      std::uint64_t& hash = hashes.emplace_back();
      for (const std::uint32_t column : op.cases->columns)
        hash = mixHash(hash, op.table->rows().columns(row)[column].value());
    });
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
  const Term* values = gather(op);
  op.keyed->addMatch(values, values[op.inputs.size() - 1], change_);
  budget_.step(op.origin);
}

[[gnu::always_inline]] inline void Matcher::write(const Support& support, RowId row) {
  Table& table = *support.table;
  table.addSupport(row, support.premises == 0 || support.premises < table.state(row).rank, change_);
  if (change_ < 0 || !table.state(row).visible) agenda_.reconsider(table, row, support.priority);
}

template <bool kPairs>
void Matcher::writeInStages(std::span<Support> supports) {
  const Support* previous = nullptr;
  for (Support& support : supports) {
    support.sameKey = previous != nullptr && previous->table == support.table && *previous->values == *support.values;
    if (!support.sameKey) support.table->rowSet().prepare(support.values);
    previous = &support;
  }
  for (Support& support : supports) {
    support.table->rowSet().aim<kPairs>(support.values, support.lookup, support.sameKey ? &previous->lookup : nullptr);
    previous = &support;
  }
  for (Support& support : supports) support.table->rowSet().guess(support.lookup);
  for (const Support& support : supports) {
    Table& table = *support.table;
    write(support, table.rowSet().confirm<kPairs>(support.values, support.lookup)
                       ? support.lookup.row
                       : table.internLikelyNew(support.values));
  }
}

void Matcher::receive(const Derivation& derivation) {
  change_ = derivation.change;
  write({derivation.table, derivation.values, derivation.premises, derivation.priority},
        derivation.table->intern(derivation.values));
}

void Matcher::flush() {
  const bool onlyPairs = std::exchange(onlyPairs_, true);
  std::span<Support> supports = std::span(supports_).first(std::exchange(supportCount_, 0));
  nextValue_ = supportValues_.data();
  if (peers_ != nullptr) {
    const auto sent = std::ranges::remove_if(supports, [this](const Support& support) {
      return peers_->sendIfForeign({support.table, support.values, support.premises, support.priority, change_});
    });
    supports = supports.first(supports.size() - sent.size());
  }
  if (Profiler* profiler = budget_.profiler()) {
    for (const Support& support : supports) {
      const RowId row = support.table->intern(support.values);
      if (!support.table->state(row).supported()) profiler->noteNewFact(support.table->id());
      write(support, row);
    }
    return;
  }
  if (supports.size() < kFewestToPrefetch) {
    for (const Support& support : supports) write(support, support.table->intern(support.values));
    return;
  }
  onlyPairs ? writeInStages<true>(supports) : writeInStages<false>(supports);
}

}  // namespace retex::rete
