#include "txn/instances/linear_rules.h"

#include <fmt/format.h>

#include <map>

#include "rete/linear/machine.h"
#include "rete/program/steps.h"
#include "rete/terms/print.h"

namespace retex::txn {

namespace linear = rete::linear;

struct LinearRules::Version {
  std::shared_ptr<const rete::Compiled> compiled;
  linear::Code code;
  std::vector<rete::Table*> tables;  ///< By predicate.
};

namespace {

/// A rule is known by its file and its printed form. Of equal ones, only those beyond the old number are new.
std::vector<bool> newRules(const rete::Terms& terms, const rete::Compiled* before, const rete::Compiled& after) {
  std::vector<bool> isNew(after.linearRules.size(), true);
  if (before == nullptr) return isNew;
  const auto identity = [&](const rete::LinearRule& rule) {
    return rule.program->name + ' ' + rete::print(terms, *rule.rule);
  };
  std::map<std::string, std::size_t> counts;
  for (const rete::LinearRule& rule : before->linearRules) ++counts[identity(rule)];
  for (std::size_t at = 0; at < isNew.size(); ++at) {
    std::size_t& left = counts[identity(after.linearRules[at])];
    isNew[at] = left == 0;
    left -= left == 0 ? 0 : 1;
  }
  return isNew;
}

}  // namespace

LinearRules::LinearRules(World& world, Ledger& ledger) : world_(world), ledger_(ledger) {}

LinearRules::~LinearRules() = default;

void LinearRules::configure(unsigned threads, std::uint64_t seed) {
  std::tie(threads_, seed_) = std::pair(threads, seed);
}

void LinearRules::install(const std::shared_ptr<const rete::Compiled>& compiled) {
  if (version_ ? version_->compiled->linearPrograms == compiled->linearPrograms : compiled->linearPrograms.empty())
    return;
  const std::shared_ptr<const Version> before = version_;
  previous_ = before;
  if (compiled->linearPrograms.empty()) return use(nullptr);
  const auto version = std::make_shared<Version>(Version{compiled, linear::generateCode(world_.terms, *compiled)});
  for (const linear::Predicate& predicate : version->code.predicates) {
    version->tables.push_back(world_.store.relation(predicate.name, predicate.types.size() + 1));
  }
  use(version);
  rebuild(newRules(world_.terms, before ? before->compiled.get() : nullptr, *compiled));
}

void LinearRules::use(std::shared_ptr<const Version> version) {
  machine_.reset();
  version_ = std::move(version);
  predicates_.clear();
  for (std::uint32_t predicate = 0; version_ && predicate < version_->tables.size(); ++predicate) {
    const rete::TableId table = version_->tables[predicate]->id();
    predicates_.resize(std::max<std::size_t>(predicates_.size(), table + 1), kNoPredicate);
    predicates_[table] = predicate;
  }
}

void LinearRules::prepare() {
  if (version_ && !machine_) rebuild(std::vector<bool>(version_->compiled->linearRules.size()));
}

void LinearRules::dropMemories() { machine_.reset(); }

void LinearRules::rebuild(const std::vector<bool>& isNew) {
  touched_ = true;
  // Random choices go on from where they were, although the generator is a new one.
  machine_ = std::make_unique<linear::Machine>(
      world_.terms, world_.budget, version_->code, version_->compiled->linearRules,
      linear::Machine::Settings{threads_, rete::mixHash(seed_, ledger_.pushedHash()), border_});
  for (std::uint32_t predicate = 0; predicate < version_->tables.size(); ++predicate) {
    const rete::Table& table = *version_->tables[predicate];
    const bool isLinear = version_->code.predicates[predicate].linear;
    for (FactRef fact{table.id(), 0}; fact.row < table.rows().size(); ++fact.row) {
      if (!(isLinear ? table.state(fact.row).pushed : table.state(fact.row).visible)) continue;
      world_.budget.tick();
      const Values values = conformed(fact);
      if (values.empty()) continue;  // An old rule derived it, and it is about to go.
      for (std::uint64_t copy = 0; copy <= (isLinear ? world_.copies.extraOf(fact) : 0); ++copy) {
        machine_->load(predicate, view(values), fact);
      }
    }
  }
  machine_->start(isNew);
}

/// Empty if it does not fit its type, which a plain rule need not heed.
Values LinearRules::conformed(FactRef fact) const {
  Values values = world_.store.read(fact);
  const std::vector<rete::ValueType>& types = version_->code.predicates[predicateOf(fact.table)].types;
  for (std::size_t at = 0; at < values.size(); ++at) {
    values[at] =
        rete::conform(world_.terms, values[at], at == 0 ? rete::ValueType{rete::ValueType::Kind::Node} : types[at - 1]);
    if (!values[at]) return {};
  }
  return values;
}

bool LinearRules::isLinear(rete::Relation relation) const {
  const std::uint32_t predicate = relation == rete::kTriples ? kNoPredicate : predicateOf(relation->id());
  return predicate != kNoPredicate && version_->code.predicates[predicate].linear;
}

void LinearRules::push(rete::Relation relation, Tuple values) {
  touched_ = true;
  machine_->add(predicateOf(relation->id()), values, linear::kPushed);
}

bool LinearRules::withdraw(rete::Relation relation, Tuple values) {
  touched_ = true;
  const linear::Word origin = machine_->remove(predicateOf(relation->id()), values);
  if (linear::isStored(origin)) consume(linear::factOf(origin));
  return origin != 0;
}

void LinearRules::followOwn(FactRef fact) {
  const std::uint32_t predicate = predicateOf(fact.table);
  if (!machine_ || version_->code.predicates[predicate].linear) return;
  touched_ = true;
  const Values values = conformed(fact);
  if (!world_.store.visible(fact)) {
    if (!values.empty()) machine_->remove(predicate, view(values));
    return;
  }
  if (values.empty()) {
    const std::string& name = version_->code.predicates[predicate].name;
    throw Error(version_->compiled->schema.find(name)->place.error(
        fmt::format("a rule gives {} which does not fit this type",
                    rete::printFact(world_.terms, name, view(world_.store.read(fact))))));
  }
  machine_->add(predicate, view(values), linear::storedAs(fact));
}

bool LinearRules::run() {
  if (!machine_ || !(border_ == nullptr ? machine_->hasWork() : border_->anyRank(machine_->hasWork()))) return false;
  touched_ = true;
  machine_->run();
  machine_->drain(
      [this](std::uint32_t predicate, Tuple values, bool pushed) { return store(predicate, values, pushed); },
      [this](FactRef fact) { consume(fact); });
  return true;
}

FactRef LinearRules::store(std::uint32_t predicate, Tuple values, bool pushed) {
  world_.budget.tick();
  const FactRef fact = world_.store.intern(version_->tables[predicate], values);
  if (!world_.store.state(fact).pushed) {
    pushed ? static_cast<void>(ledger_.push(fact)) : ledger_.conclude(fact);
  } else if (version_->code.predicates[predicate].linear) {
    world_.copies.setExtra(fact, world_.copies.extraOf(fact) + 1);
  }
  return fact;
}

void LinearRules::consume(FactRef fact) {
  if (const std::uint64_t extra = world_.copies.extraOf(fact); extra != 0)
    return world_.copies.setExtra(fact, extra - 1);
  ledger_.withdraw(fact);
}

void LinearRules::markTerms(const rete::Terms::Marker& mark) const {
  if (machine_) machine_->markTerms(mark);
}

void LinearRules::keep() {
  previous_.reset();
  touched_ = false;
}

void LinearRules::undo() {
  if (touched_) machine_.reset();
  if (previous_) use(*previous_);
  keep();
}

}  // namespace retex::txn
