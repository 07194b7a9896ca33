// Compiles rule files without running them, and warns of likely mistakes.
#include <algorithm>
#include <iterator>
#include <tuple>

#include "parser/files.h"
#include "rete/compile/advice.h"
#include "retex/engine.h"
#include "txn/engine/parts.h"

namespace retex {

Outline compile(const std::vector<std::string>& paths, Options options) {
  txn::Parts scratch(std::move(options));
  Batch batch;
  for (const std::string& path : paths) batch.load(path);
  rete::Compiled compiled = scratch.rules.preview(batch);
  rete::Terms& terms = scratch.world.terms;
  std::optional<rete::FactCounts> data;
  std::vector<Diagnostic> errors;
  for (const Batch::Change& change : batch.changes()) {
    if (txn::changesRules(change)) continue;
    rete::FactCounts& counts = data ? *data : data.emplace();
    try {
      parser::readDataFile(terms, compiled.schema, change.name,
                           [&](std::string_view relation, rete::Tuple) { ++counts[std::string(relation)]; });
    } catch (const Error& error) {
      errors.insert(errors.end(), error.diagnostics().begin(), error.diagnostics().end());
    }
  }
  if (!errors.empty()) throw Error(std::move(errors));

  // Linear rules are not judged, and what they may derive counts as filled.
  for (const auto& [name, declaration] : compiled.schema.declarations()) {
    if (declaration.use != rete::Declaration::Use::Plain) (data ? *data : data.emplace())[name] += 2;
  }

  std::vector<const rete::CheckedRule*> rules;
  const auto add = [&](rete::CheckedRule& rule) {
    rule.prefixes = &compiled.prefixes;  // Its own went with the previewed programs.
    rules.push_back(&rule);
  };
  std::ranges::for_each(compiled.plainRules, add);
  for (rete::Transaction& transaction : compiled.transactions) add(transaction.rule);
  std::vector<Diagnostic>& warnings = compiled.outline.warnings;
  std::ranges::move(rete::advise(terms, rules, data), std::back_inserter(warnings));
  std::ranges::stable_sort(warnings, {}, [](const Diagnostic& warning) {
    return std::tuple(warning.file.empty(), std::string_view(warning.file), warning.line, warning.column);
  });
  return std::move(compiled.outline);
}

}  // namespace retex
