#include "txn/log/restorer.h"

#include <fmt/format.h>

#include "parser/jena/rules.h"
#include "txn/log/format.h"

namespace retex::txn {

void Restorer::readRules(std::string_view bytes) {
  ByteCursor in(bytes);
  std::vector<SentFile> programs(in.count());
  for (SentFile& program : programs) {
    program.name = in.text();
    const auto files = std::make_shared<Files>();
    for (std::size_t left = in.count(); left > 0; --left) {
      const std::string_view path = in.text();
      files->emplace(path, in.text());
    }
    program.files = files;
  }
  engine_.rules().restore(programs, parser::parseRules(world_.terms, "<unloaded>", in.text()).declarations);
}

void Restorer::readRecord(std::string_view bytes) {
  TermCursor in(world_.terms, bytes);
  rete::Table* table = nullptr;
  for (; !in.atEnd(); ++census_.entries) {
    const std::uint64_t entry = in.number();
    if (entry >= format::kFact && entry - format::kFact <= format::kAllFactFlags && table != nullptr) {
      readFact(in, *table, entry - format::kFact);
    } else if (entry == format::kRelation) {
      table = &readRelation(in);
    } else if (entry == format::kCommit) {
      readCourse(in);
    } else if (entry == format::kInstance) {
      readInstance(in);
    } else if (entry == format::kInstanceGone) {
      stored_.erase(in.number());
    } else if (entry == format::kTime || entry == format::kTimeGone) {
      readTime(in, entry == format::kTime);
    } else if (entry == format::kReceipt) {
      receipts_.add({std::string(in.text()), in.number(), in.number()});
    } else {
      throw Damaged(fmt::format("an entry is of the unknown kind {}", entry));
    }
  }
}

void Restorer::readCourse(TermCursor& in) {
  const std::uint64_t commits = in.number();
  if (course_.commits != 0 && commits != course_.commits + 1) {
    throw Damaged(fmt::format("commit {} is missing", course_.commits));
  }
  pastSnapshot_ = course_.commits != 0;
  course_.commits = commits;
  in.number();  // The time.
  instances_.outside.skipIdsUpTo(in.number());
  course_.notices.resize(in.count());
  for (Notice& notice : course_.notices) {
    const std::uint64_t kind = in.number();
    if (kind > static_cast<std::uint64_t>(Notice::Kind::Lapsed)) throw Damaged("a notice is of no known kind");
    notice = {static_cast<Notice::Kind>(kind), readCall(in, false), in.number()};
  }
}

rete::Table& Restorer::readRelation(TermCursor& in) {
  const std::string_view name = in.text();
  const std::size_t arity = in.count();
  const Term predicate = in.termOrNone();
  if (name.empty() != static_cast<bool>(predicate)) throw Damaged("a relation has no name");
  return predicate ? world_.store.predicateTable(predicate) : *world_.store.relation(name, arity);
}

void Restorer::readFact(TermCursor& in, rete::Table& table, unsigned flags) {
  Values values(table.rows().arity());
  for (Term& value : values) value = in.term();
  const FactRef fact{table.id(), table.intern(values.data())};
  const rete::RowState before = table.state(fact.row);
  census_.facts = census_.facts + (flags != 0 ? 1 : 0) - (before.pushed || before.suppressed ? 1 : 0);
  if ((flags & format::kPushed) != 0) {
    // A row keeps the spelling that it came with, and this one may have been withdrawn since.
    if (!before.pushed) std::ranges::copy(values, table.rows().columns(fact.row));
    instances_.ledger.push(fact);
    table.edit(fact.row).concluded = (flags & format::kConcluded) != 0 ? 1 : 0;
  } else {
    instances_.ledger.withdraw(fact);
  }
  const std::uint64_t extra = (flags & format::kCopied) != 0 ? in.number() : 0;
  if (extra != world_.copies.extraOf(fact)) world_.copies.setExtra(fact, extra);
  const bool suppressed = (flags & format::kSuppressed) != 0;
  if (suppressed || before.suppressed) world_.evaluator.setSuppressed(fact, suppressed);
}

void Restorer::readTime(TermCursor& in, bool present) {
  const Term node = in.term();
  const Values row = in.tuple();
  if (row.empty() || world_.terms.kind(node) != rete::TermKind::String) throw Damaged("a time has no node");
  const Term whole = world_.terms.compound(node, view(row));
  const std::uint32_t key = world_.terms.compound(node, view(row).first(row.size() - 1)).value();
  if (present) {
    times_[key] = whole;
  } else if (const auto found = times_.find(key); found != times_.end() && found->second == whole) {
    times_.erase(found);
  }
}

Term Restorer::readCall(TermCursor& in, bool optional) {
  const Term call = optional ? in.termOrNone() : in.term();
  if (call && world_.terms.kind(call) != rete::TermKind::Compound) throw Damaged("a call is no compound");
  return call;
}

std::vector<CallRecord> Restorer::readCalls(TermCursor& in) {
  std::vector<CallRecord> calls(in.count());
  for (CallRecord& record : calls) {
    const std::uint64_t flags = in.number();
    record.async = (flags & format::kAsync) != 0;
    record.pending = (flags & format::kPending) != 0;
    record.id = in.number();
    record.call = readCall(in, false);
    record.outputs = readCall(in, true);
  }
  return calls;
}

void Restorer::readInstance(TermCursor& in) {
  Stored& stored = *(stored_[in.number()] = std::make_unique<Stored>());
  Instance& instance = stored.instance;
  stored.family = in.term();
  stored.fingerprint = in.number();
  stored.key = in.tuple();
  const std::uint64_t flags = in.number();
  instance.holding = (flags & format::kHolding) != 0;
  instance.attempted = (flags & format::kAttempted) != 0;
  stored.toSettle = (flags & format::kToSettle) != 0;
  instance.age = in.number() - 1;
  instance.answers = readCalls(in);
  if (!instance.holding) return;
  instance.calls = readCalls(in);
  instance.sequence = in.number();
  instance.resumeAt = in.number();
  instance.bindings.resize(in.count());
  for (Term& value : instance.bindings) value = in.termOrNone();
  stored.effects.resize(in.count());
  for (Ledger::Standing& standing : stored.effects) {
    const std::uint64_t effectFlags = in.number();
    standing = {in.number(), in.number(), (effectFlags & format::kGone) != 0, (effectFlags & format::kTookPush) != 0};
  }
}

Committer::Course Restorer::finish() {
  restoreTimes();
  restoreInstances();
  return std::move(course_);
}

void Restorer::restoreTimes() {
  const auto& nodes = engine_.rules().compiled().circuit.keyedNodes;
  for (const auto& [key, time] : times_) {
    const Tuple row = world_.terms.arguments(time);
    const auto node =
        std::ranges::find(nodes, world_.terms.text(world_.terms.compoundName(time)), &rete::KeyedNode::signature);
    if (node == nodes.end() || node->keySize + 1 != row.size()) continue;
    world_.evaluator.presetTime(node->signature,
                                world_.store.relation(node->results(), row.size())->intern(row.data()));
  }
}

/// The steps and heads that made the stored effects. False if the instance does not fit the script.
bool Restorer::appendEffects(const Script& script, const Stored& stored, std::vector<const Action*>& actions) {
  const Instance& instance = stored.instance;
  if (stored.key.size() != script.keySlots.size()) return false;
  if (!instance.holding) return true;
  if (instance.bindings.size() != script.variables.size() || instance.resumeAt > script.steps.size()) return false;
  std::size_t calls = 0;
  for (const Action& action :
       std::span(script.steps).first(instance.paused() ? instance.resumeAt : script.steps.size())) {
    if (action.kind == rete::Step::Kind::Insert || action.kind == rete::Step::Kind::Delete) actions.push_back(&action);
    if (action.kind == rete::Step::Kind::External) ++calls;
  }
  for (const Action& head : script.head) {
    if (!instance.paused()) actions.push_back(&head);
  }
  return actions.size() == stored.effects.size() && calls == instance.calls.size() &&
         (calls != 0 || !instance.paused());
}

void Restorer::restoreInstances() {
  std::map<std::uint64_t, const Script*> scripts;
  for (const Script& script : instances_.scripts().all()) scripts[script.fingerprint] = &script;
  std::vector<std::pair<std::uint64_t, std::unique_ptr<Stored>>> all;
  all.reserve(stored_.size());
  for (auto& [serial, stored] : stored_) all.emplace_back(serial, std::move(stored));
  std::ranges::sort(all, {}, [](const auto& entry) { return entry.first; });

  std::vector<Ledger::Restored> effects;
  std::vector<const Action*> actions;
  for (auto& [serial, owned] : all) {
    const std::unique_ptr<Stored> stored = std::move(owned);
    const auto found = scripts.find(stored->fingerprint);
    actions.clear();
    if (found == scripts.end() || !appendEffects(*found->second, *stored, actions)) {
      // This release compiles the rule in another way, so it counts as changed, and is repaired.
      engine_.scheduler().adoptOrphan(stored->family, std::move(stored->instance.calls));
      continue;
    }
    const Script& script = *found->second;
    const FactRef key = world_.store.intern(script.keys, view(stored->key));
    if (instances_.find(key) != 0) throw Damaged("two instances have one key");
    const InstanceId id = instances_.create(key, serial);
    Instance& instance = instances_.edit(id) = std::move(stored->instance);
    instance.key = key;
    instance.serial = serial;
    instance.awaits = stored->toSettle ? id : 0;
    for (std::size_t at = 0; at < actions.size(); ++at) {
      const Action& action = *actions[at];
      Ledger::Kind kind = action.kind == rete::Step::Kind::Insert ? Ledger::Kind::Insert : Ledger::Kind::Head;
      if (action.kind == rete::Step::Kind::Delete) kind = Ledger::Kind::Delete;
      effects.push_back(
          {kind, id, world_.store.intern(action.relation, view(action.in(instance.bindings))), stored->effects[at]});
    }
  }
  const std::vector<EffectId> ids = instances_.ledger.restore(effects);
  for (std::size_t at = 0; at < ids.size(); ++at) instances_.edit(effects[at].owner).effects.push_back(ids[at]);
}

}  // namespace retex::txn
