#include "txn/cluster/member.h"

#include <fmt/format.h>
#include <malloc.h>

#include <algorithm>
#include <set>

#include "rete/partition/partition.h"
#include "rete/program/fingerprint.h"
#include "rete/program/steps.h"

namespace retex::txn {

Member::Member(Rounds& rounds, Options options)
    : rounds_(rounds),
      layout_(rounds.ranks()),
      engine_(std::move(options)),
      post_(engine_.world(), rounds, layout_),
      nodePost_(engine_.world().terms, rounds, layout_),
      dealer_(rounds, layout_) {
  engine_.setHooks(this);
  engine_.world().evaluator.share(&post_);
  engine_.scheduler().instances().linear.share(&nodePost_);
  engine_.rules().setRewrite([this](rete::Compiled& compiled) {
    compiled.circuit = rete::partition(engine_.world().terms, compiled, *census_, layout_, rounds_.rank());
  });
}

Commit Member::commit(const Batch& batch) {
  ByteWriter out;
  for (const Batch::Change& change : batch.changes()) {
    if (concernsAllRanks(change)) writeChange(out, change);
  }
  const Parcel parcel = rounds_.broadcast({0, out.takeBytes()});
  Batch common;
  for (ByteCursor in(parcel.bytes); !in.atEnd();) readChange(in, common);
  whole_ = &batch;
  return engine_.commit(common);
}

/// The facts are dealt before the rules are partitioned, since the routes depend on their numbers.
void Member::prepare(const Batch& batch) {
  post_.forget();
  nodePost_.forget();
  if (std::ranges::none_of(batch.changes(), changesRules)) {
    hand_ = dealer_.deal(*whole_, engine_.rules().compiled().schema, engine_.world());
    return;
  }
  const rete::Compiled next = engine_.rules().preview(batch);
  rete::checkPartitionable(next);
  checkRulesAgree(next);
  const rete::Terms::Marker keepBlanks = [this](Term term) { dealer_.keepBlanks(engine_.world().terms, term); };
  for (const auto& program : next.programs) {
    for (const rete::Rule& rule : program->rules) rete::markTerms(rule, keepBlanks);
  }
  hand_ = dealer_.deal(*whole_, next.schema, engine_.world());
  census_ = &dealer_.shareCensus();
}

/// Each rank reads the rule files from its own disk.
void Member::checkRulesAgree(const rete::Compiled& compiled) {
  std::uint64_t hash = 0;
  const auto add = [&](std::string_view text) { hash = rete::mixHash(hash, rete::fingerprintOf(text)); };
  for (const auto& [name, declaration] : compiled.schema.declarations()) add(declaration.written());
  for (const rete::CheckedRule& rule : compiled.plainRules) add(rule.identity);
  for (const rete::LinearRule& linear : compiled.linearRules) add(rete::print(engine_.world().terms, *linear.rule));
  const std::vector<std::uint64_t> hashes = rounds_.compare(hash / 2);
  const auto other = std::ranges::find_if(hashes, [&](std::uint64_t one) { return one != hashes[0]; });
  if (other == hashes.end()) return;
  throw Error(fmt::format("rank {} has read other rules than rank 0; the rule files must be the same on every machine",
                          other - hashes.begin()));
}

void Member::takeIn(Intake& intake, Commit& report) {
  World& world = engine_.world();
  Instances& instances = engine_.scheduler().instances();
  std::vector<rete::Relation> relations;
  for (const auto& [name, arity] : hand_.relations) relations.push_back(world.store.relation(name, arity));
  Values values;
  bool anyRows = false;
  for (auto& [rows, lines] : hand_.runs) {
    anyRows = anyRows || !rows.empty();
    while (!rows.empty()) {
      world.budget.tick();
      const std::size_t number = rows.front().inlineValue();
      const auto end = rows.begin() + 1 + static_cast<std::ptrdiff_t>(hand_.relations[number].second);
      values.assign(rows.begin() + 1, end);
      rows.erase(rows.begin(), end);
      if (instances.linear.isLinear(relations[number])) {
        instances.linear.push(relations[number], view(values));
      } else {
        instances.ledger.push(world.store.intern(relations[number], view(values)));
      }
    }
    intake.apply(lines, report);
  }
  hand_ = {};
  if (anyRows) malloc_trim(0);
}

void Member::conclude(Commit& report) {
  ByteWriter out;
  writeDiagnostics(out, report.warnings);
  for (const std::string& line : report.printed) out.text(line);
  const std::vector<Parcel> parcels = rounds_.gather({0, out.takeBytes()});
  if (rounds_.rank() != 0) return;
  report.warnings.clear();
  report.printed.clear();
  std::set<std::string> seen;  // A line that all ranks have read warns on each.
  for (const Parcel& parcel : parcels) {
    ByteCursor in(parcel.bytes);
    for (Diagnostic& warning : readDiagnostics(in)) {
      if (seen.insert(warning.toString()).second) report.warnings.push_back(std::move(warning));
    }
    while (!in.atEnd()) report.printed.emplace_back(in.text());
  }
  std::ranges::stable_sort(report.warnings, {}, &Diagnostic::line);
}

std::vector<Diagnostic> Member::fail(std::vector<Diagnostic> errors) {
  hand_ = {};
  return rounds_.agreeOnFailure(std::move(errors));
}

}  // namespace retex::txn
