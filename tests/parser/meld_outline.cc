#include "tests/parser/meld_outline.h"

#include <fmt/core.h>

#include <map>
#include <vector>

#include "parser/meld/meld.h"
#include "rete/terms/print.h"

namespace retex::parser {
namespace {

class MeldOutliner {
 public:
  explicit MeldOutliner(const rete::Terms& terms) : terms_(terms) {}

  template <typename T>
  [[nodiscard]] std::string show(const std::vector<T>& items) const {
    std::string out;
    for (const T& item : items) out += (out.empty() ? "" : ", ") + show(item);
    return out;
  }

 private:
  [[nodiscard]] std::string show(const rete::Expr& expr) const {
    if (expr.kind == rete::Expr::Kind::Constant) return rete::printTerm(terms_, expr.term);
    if (!expr.isVariable()) return fmt::format("{}({})", terms_.text(expr.term), show(expr.arguments));
    const std::string type = expr.type->toString();
    return type == "int" || type == "node" ? expr.variable : fmt::format("{}<{}>", expr.variable, type);
  }

  [[nodiscard]] std::string show(const rete::Step& step) const {
    using Kind = rete::Step::Kind;
    const std::map<Kind, std::string_view> kinds = {
        {Kind::Match, ""},          {Kind::Consume, "Consume "}, {Kind::Test, "Test"},
        {Kind::Let, "Let"},         {Kind::Select, "Select "},   {Kind::Exists, "Exists"},
        {Kind::ForEach, "ForEach"}, {Kind::Then, "Then"},        {Kind::Accumulate, "Gather "},
        {Kind::Finally, "Finally"}, {Kind::Direct, "Direct "}};
    if (step.name.empty() && step.arguments.empty())
      return fmt::format("{}{{{}}}", kinds.at(step.kind), show(step.body));
    return fmt::format("{}{}({})", kinds.at(step.kind), step.name, show(step.arguments));
  }

  const rete::Terms& terms_;
};

}  // namespace

std::string outlineMeldFile(rete::Terms& terms, const std::string& path) {
  std::string out;
  try {
    const rete::Program program = readMeldFile(terms, path, nullptr, {{{"given", "@7"}}, {"12"}});
    if (program.lowestPriorityFirst) out += "lowest priority first\n";
    for (const rete::Declaration& declaration : program.declarations) {
      if (!path.starts_with("declarations")) continue;
      out += (declaration.use == rete::Declaration::Use::Linear ? "linear " : "persistent ") + declaration.name;
      for (std::size_t i = 0; i < declaration.types.size(); ++i) {
        out += fmt::format(" {}<{}>", declaration.columns[i].name, declaration.types[i].toString());
      }
      out += '\n';
    }
    const MeldOutliner outliner(terms);
    for (const rete::Rule& rule : program.rules) {
      out += fmt::format("[{} => {}]\n", outliner.show(rule.body), outliner.show(rule.head));
    }
  } catch (const Error& error) {
    for (const Diagnostic& diagnostic : error.diagnostics()) {
      const std::string text = diagnostic.toString();
      out += text.substr(0, text.find('\n')) + '\n';
    }
  }
  return out;
}

}  // namespace retex::parser
