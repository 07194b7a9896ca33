#include "parser/meld/meld.h"

#include <algorithm>
#include <utility>

#include "parser/meld/clause_checker.h"
#include "parser/meld/lowering.h"
#include "parser/meld/module_parser.h"

namespace retex::parser::meld {
namespace {

/// Gathers the first fault of each statement.
class Faults {
 public:
  template <typename Statements, typename Action>
  void tryEach(Statements& statements, Action action) {
    for (auto& statement : statements) {
      try {
        action(statement);
      } catch (const Error& error) {
        add(error.diagnostics().front());
      }
    }
  }

  void throwIfAny() const {
    if (!found_.empty()) throw Error(found_);
  }

 private:
  static constexpr std::size_t kMaxReported = 20;

  /// A fault in a constant is met at each use. The limit counts those too, since each may have been costly to find.
  void add(const Diagnostic& fault) {
    const auto same = [&](const Diagnostic& other) { return other.toString() == fault.toString(); };
    if (std::ranges::none_of(found_, same)) found_.push_back(fault);
    if (++count_ == kMaxReported) throwIfAny();
  }

  std::vector<Diagnostic> found_;
  std::size_t count_ = 0;
};

/// Each stage runs only if those before it found no fault, so that one mistake is not reported as many.
rete::Program translate(rete::Terms& terms, Module module, const MeldSettings& settings) {
  rete::Program program{.lowestPriorityFirst = module.lowestPriorityFirst};
  Faults faults;
  Types types;
  Definitions definitions(types);
  faults.tryEach(module.types, [&](const TypeDefinition& type) { definitions.define(type); });
  faults.throwIfAny();

  faults.tryEach(module.predicates, [&](const PredicateDefinition& predicate) {
    if (auto declaration = definitions.define(predicate)) program.declarations.push_back(std::move(*declaration));
  });
  faults.tryEach(module.values, [&](const ValueDefinition& value) { definitions.define(value); });
  faults.throwIfAny();

  types.keepDeclared();
  Expander expander(terms, definitions, settings);
  ExpressionChecker expressions(terms, types, definitions);
  faults.tryEach(module.values, [&](const ValueDefinition& value) {
    if (!value.result) return;
    Expression body = expander.expandAlone(value);
    expressions.check(body, types.gap(), {{std::string(kHost), {{}, types.scalar(TypeKind::Node)}}});
  });
  faults.throwIfAny();

  faults.tryEach(module.hints, [&](const StorageHint& hint) { definitions.check(hint); });
  program.rules.reserve(module.clauses.size());
  faults.tryEach(module.clauses, [&](Clause& written) {
    Clause clause = std::move(written);
    types.forgetInferred();
    ClauseChecker(terms, types, definitions, expander, expressions).check(clause);
    if (!clause.body.empty() || !clause.head.empty()) program.rules.push_back(lower(terms, types, clause));
  });
  faults.throwIfAny();
  return program;
}

}  // namespace
}  // namespace retex::parser::meld

namespace retex::parser {

rete::Program readMeldFile(rete::Terms& terms, const std::string& path, std::shared_ptr<const Files> files,
                           const MeldSettings& settings) {
  rete::Program program = meld::translate(terms, meld::parseModule(terms, path, files.get(), nullptr), settings);
  program.name = path;
  program.files = std::move(files);
  return program;
}

Files gatherMeldFiles(const std::string& path) {
  rete::Terms terms;
  Files files;
  meld::parseModule(terms, path, nullptr, &files);
  return files;
}

}  // namespace retex::parser
