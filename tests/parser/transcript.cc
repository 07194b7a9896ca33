#include "tests/parser/transcript.h"

#include <fmt/core.h>

#include <array>

#include "parser/dyna/dyna.h"
#include "parser/facts/changes.h"
#include "parser/facts/fact_line.h"
#include "parser/files.h"
#include "parser/jena/rules.h"
#include "parser/languages.h"
#include "parser/text/text_reader.h"
#include "rete/program/steps.h"
#include "rete/terms/print.h"
#include "tests/parser/meld_outline.h"

namespace retex::parser {
namespace {

/// Shows the structure that the parser gave, which rule syntax would hide: `Named`, `Match`, ground or not.
class Outliner {
 public:
  explicit Outliner(const rete::Terms& terms) : terms_(terms) {}

  [[nodiscard]] std::string show(const rete::Rule& rule) const {
    return fmt::format("[{}{}{}{} => {}{}]", rule.name.empty() ? "" : rule.name + ": ",
                       rule.backward ? "backward " : "", rule.serial ? "serial " : "", show(rule.body), show(rule.head),
                       show(rule.nested));
  }

 private:
  template <typename T>
  [[nodiscard]] std::string show(const std::vector<T>& items) const {
    std::string out;
    for (const T& item : items) out += (out.empty() ? "" : ", ") + show(item);
    return out;
  }

  [[nodiscard]] std::string show(const rete::Expr& expr) const {
    if (expr.isVariable()) return expr.variable;
    if (expr.kind == rete::Expr::Kind::Constant) return rete::printTerm(terms_, expr.term);
    return fmt::format("{}{{{}}}", terms_.text(expr.term), show(expr.arguments));
  }

  [[nodiscard]] std::string show(const rete::Step& step) const {
    constexpr std::array kKinds = {"", "Named ", "Absent", "Aggregate", "Insert ", "Delete ", "Once", "Settle"};
    constexpr std::array kAggregates = {"Count", "Sum", "Min", "Max"};
    const char* kind = step.kind == rete::Step::Kind::Aggregate
                           ? kAggregates.at(static_cast<std::size_t>(step.aggregate))
                           : kKinds.at(static_cast<std::size_t>(step.kind));
    const std::string body = step.body.empty() ? "" : fmt::format("{{{}}}", show(step.body));
    return fmt::format("{}{}({}){}", kind, step.name, show(step.arguments), body);
  }

  const rete::Terms& terms_;
};

}  // namespace

std::string firstLineOf(const Error& error) {
  const std::string text = error.diagnostics().front().toString();
  return text.substr(0, text.find('\n'));
}

std::string Transcript::read(const std::string& path) {
  std::string out;
  try {
    if (path.ends_with(".changes")) {
      readChanges(path, out);
    } else if (path.ends_with(".goal")) {
      out +=
          Outliner(terms_).show(readGoal(terms_, readSource(path)->text, {schema_, {{"ex", "urn:ex:"}}}).rule) + '\n';
    } else if (isMeldFile(path)) {
      out += outlineMeldFile(terms_, path);
    } else if (fileKind(path) == FileKind::Rules) {
      readRules(path, out);
    } else {
      readDataFile(terms_, schema_, path, [&](std::string_view relation, rete::Tuple arguments) {
        out += rete::printFact(terms_, relation, arguments) + '\n';
      });
    }
  } catch (const Error& error) {
    out += firstLineOf(error) + '\n';
  }
  return out;
}

void Transcript::readRules(const std::string& path, std::string& out) {
  const rete::Program program = isDynaFile(path) ? parseDyna(terms_, readSource(path)) : readRuleFile(terms_, path);
  for (const rete::Declaration& declaration : program.declarations) {
    schema_.declare(declaration);
    if (!path.starts_with("declarations")) continue;
    out += fmt::format("{} {}{}\n", declaration.external ? "external" : "relation", declaration.written(),
                       declaration.async ? " async" : "");
  }
  for (const rete::MemoDirective& memo : program.memos) {
    constexpr std::array kPolicies = {"eager", "lazy", "none"};
    out += fmt::format("memo {} {}\n", memo.relation, kPolicies.at(static_cast<std::size_t>(memo.policy)));
  }
  for (const rete::Rule& rule : program.rules) {
    out += (isDynaFile(path) ? rete::print(terms_, rule) : Outliner(terms_).show(rule)) + '\n';
  }
}

void Transcript::readChanges(const std::string& path, std::string& out) {
  using Kind = Batch::Change::Kind;
  constexpr std::array kKinds = {"load", "text", "unload", "push", "withdraw", "revoke", "allow", "settle"};
  ChangesReader reader(path);
  for (Batch batch; reader.next(batch); out += "commit\n") {
    for (const Batch::Change& change : batch.changes()) {
      std::string subject = change.name;
      if (const auto* line = std::get_if<FactLine>(&change.fact)) {
        const bool call = change.kind == Kind::Revoke || change.kind == Kind::Allow;
        ParsedFact fact;
        parseFactLine(terms_, schema_, *line, call ? Expect::Call : Expect::Fact, fact);
        subject = rete::printFact(terms_, fact.relation, fact.arguments);
      }
      out += fmt::format("{} {}\n", kKinds.at(static_cast<std::size_t>(change.kind)), subject);
    }
  }
}

}  // namespace retex::parser
