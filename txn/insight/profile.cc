#include "txn/insight/profile.h"

#include <map>

namespace retex::txn {

std::vector<RuleProfile> profileOf(Instances& instances, const rete::Compiled& compiled) {
  World& world = instances.world;
  rete::Profiler* profiler = world.budget.profiler();
  if (profiler == nullptr) return {};
  profiler->forgetAddresses();
  std::vector<const rete::Profiler::Account*> accounts(compiled.outline.rules.size());
  std::map<const rete::Origin*, std::size_t> shownAt;
  const auto note = [&](const rete::CheckedRule& rule) {
    accounts[rule.shown] = &profiler->accountOf(*rule.origin);
    shownAt[rule.origin.get()] = rule.shown;
  };
  std::ranges::for_each(compiled.plainRules, note);
  for (const rete::Transaction& transaction : compiled.transactions) note(transaction.rule);

  for (const rete::LinearRule& rule : compiled.linearRules) {
    if (rule.origin) accounts[rule.shown] = &profiler->accountOf(*rule.origin);
  }

  std::map<rete::TableId, std::uint64_t> everDerived;
  for (const rete::Profiler::Account* account : accounts) {
    if (account == nullptr) continue;
    for (const auto& [table, facts] : account->factsByTable) everDerived[table] += facts;
  }
  std::map<rete::TableId, double> bytesPerFact;
  world.store.forEachTable([&](const rete::Table& table) {
    if (!everDerived.contains(table.id()) || table.visibleCount() == 0) return;
    double derived = 0;
    for (rete::RowId row = 0; row < table.rows().size(); ++row)
      derived += table.state(row).visible && !table.state(row).pushed;
    bytesPerFact[table.id()] = static_cast<double>(table.bytes()) * derived /
                               static_cast<double>(table.visibleCount()) / static_cast<double>(everDerived[table.id()]);
  });

  std::vector<RuleProfile> profiles;
  for (const Outline::Rule& rule : compiled.outline.rules) {
    const rete::Profiler::Account* account = accounts[profiles.size()];
    RuleProfile& profile = profiles.emplace_back(RuleProfile{rule.name, rule.file, rule.line});
    if (account == nullptr) continue;
    profile.seconds = std::chrono::duration<double>(account->time).count();
    profile.tokens = account->steps;
    for (const auto& [table, facts] : account->factsByTable) {
      profile.bytes += static_cast<std::uint64_t>(bytesPerFact[table] * static_cast<double>(facts));
    }
  }
  for (const rete::KeyedNode& node : compiled.circuit.keyedNodes) {
    const std::size_t arity = node.keySize + (node.step.kind == rete::Step::Kind::Absent ? 0 : 1);
    const auto shown = shownAt.find(node.origin.get());
    if (shown != shownAt.end()) profiles[shown->second].bytes += world.store.relation(node.results(), arity)->bytes();
  }
  for (const InstanceId id : instances.all())
    profiles[instances.scriptOf(id).rule->shown].bytes += instances.bytesOf(id);
  return profiles;
}

}  // namespace retex::txn
