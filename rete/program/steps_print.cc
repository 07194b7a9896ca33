#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "rete/linear/operators.h"
#include "rete/program/steps.h"
#include "rete/terms/print.h"
#include "rete/terms/propositions.h"
#include "rete/terms/vocabulary.h"

namespace retex::rete {
namespace {

bool isInfix(std::string_view name, std::span<const Expr> parts) {
  return parts.size() == 2 && name.find_first_of("+-*/%=<>&|") == 0;
}

class Printer {
 public:
  Printer(const Terms& terms, const Prefixes& prefixes) : terms_(terms), prefixes_(prefixes) {}

  [[nodiscard]] std::string steps(std::span<const Step> list) const {
    std::string text;
    for (const Step& one : list) text += (text.empty() ? "" : ", ") + step(one);
    return text;
  }

  [[nodiscard]] std::string step(const Step& step) const {
    using Kind = Step::Kind;
    const std::span<const Expr> arguments = step.arguments;
    switch (step.kind) {
      case Kind::Absent:
        return "noValue(" + steps(step.body) + ")";
      case Kind::Aggregate: {
        constexpr std::array kNames{"countOf", "sumOf", "minOf", "maxOf", "", "", "listOf"};
        return fmt::format("{}({}, {})", kNames.at(static_cast<int>(step.aggregate)), exprs(arguments, ", "),
                           steps(step.body));
      }
      case Kind::Insert:
        return (step.name.empty() ? "ins" : "ins:") + atom(step.name, arguments);
      case Kind::Delete:
        return (step.name.empty() ? "del" : "del:") + atom(step.name, arguments);
      case Kind::Remove:
        return "remove(" + atom(step.name, arguments) + ")";
      case Kind::Contribute: {
        constexpr std::array kOperators{"", "+=", "min=", "max=", "*=", "="};
        return fmt::format("{} {} {}", atom(step.name, arguments.first(arguments.size() - 1)),
                           kOperators.at(static_cast<int>(step.aggregate)), expr(arguments.back()));
      }
      case Kind::Temporal:
        return step.name + "(" + steps(step.body.size() == 1 ? step.body[0].body : step.body) + ")";
      case Kind::Conjunction:
        return step.body.size() == 1 ? steps(step.body) : "(" + steps(step.body) + ")";
      case Kind::Once:
        return atom("once", arguments);
      case Kind::Settle:
        return "settle()";
      case Kind::Unpack:
        return expr(arguments[0]) + " = " + atom(terms_.text(arguments[1].term), arguments.subspan(2));
      case Kind::Consume:
        return "consume " + atom(step.name, arguments);
      case Kind::Test:
        return expr(arguments[0]);
      case Kind::Let:
        return exprs(arguments, " = ");
      case Kind::Select:
      case Kind::Accumulate:
        return step.name + " " + exprs(arguments, " of ");
      case Kind::Exists:
        return "exists " + exprs(arguments, ", ");
      case Kind::ForEach:
        return "{" + steps(step.body) + "}";
      case Kind::Then:
      case Kind::Finally:
        return (step.kind == Kind::Then ? "each -o " : "last -o ") + (step.body.empty() ? "1" : steps(step.body));
      default:
        return atom(step.name, arguments);
    }
  }

  [[nodiscard]] std::string expr(const Expr& expr) const {
    if (expr.isVariable()) return printVariable(expr.variable);
    if (expr.kind == Expr::Kind::Compound && expr.type) return operation(terms_.text(expr.term), expr.arguments);
    if (!prefixes_.empty()) {
      if (std::optional<std::string> text = logical(expr)) return *text;
    }
    if (expr.kind == Expr::Kind::Compound) return atom(terms_.text(expr.term), expr.arguments);
    if (terms_.kind(expr.term) == TermKind::Iri) return iri(expr.term);
    // The spelling of a number shows in what a rule derives, so it is part of the rule.
    if (prefixes_.empty() && expr.term.spelling() > 1) {
      return fmt::format("\"{}\"^^<{}>", terms_.lexicalForm(expr.term), terms_.datatype(expr.term));
    }
    return printTerm(terms_, expr.term);
  }

 private:
  /// A value of SNePSLOG, as that writes it.
  [[nodiscard]] std::optional<std::string> logical(const Expr& value) const {
    if (value.kind == Expr::Kind::Compound) {
      const std::span<const Expr> parts = value.arguments;
      if (terms_.text(value.term) != kFunctionName || parts.empty()) return std::nullopt;
      return atom(expr(parts[0]), parts.subspan(1));
    }
    if (!terms_.isName(value.term) && !terms_.isCompound(value.term, kFunctionName) &&
        !terms_.isCompound(value.term, kSetName))
      return std::nullopt;
    std::string text;
    appendLogicalTerm(text, terms_, value.term);
    return text;
  }

  [[nodiscard]] std::string atom(std::string_view name, std::span<const Expr> arguments) const {
    return fmt::format("{}({})", name, exprs(arguments, name.empty() ? " " : ", "));
  }

  [[nodiscard]] std::string exprs(std::span<const Expr> list, std::string_view separator) const {
    std::string text;
    for (const Expr& one : list) text.append(text.empty() ? "" : separator).append(expr(one));
    return text;
  }

  /// An operator of a linear rule, or a call.
  [[nodiscard]] std::string operation(std::string_view name, std::span<const Expr> parts) const {
    if (name == linear::kList) return "[" + exprs(parts, ", ") + "]";
    if (name == linear::kCons) return "[" + exprs(parts, "|") + "]";
    if (!isInfix(name, parts)) {
      return name.starts_with('@') ? std::string(name) : atom(name, parts);
    }
    const auto side = [this](const Expr& part) {
      const std::string text = expr(part);
      return part.kind == Expr::Kind::Compound && isInfix(terms_.text(part.term), part.arguments) ? "(" + text + ")"
                                                                                                  : text;
    };
    return fmt::format("{} {} {}", side(parts[0]), name, side(parts[1]));
  }

  [[nodiscard]] std::string iri(Term term) const {
    const std::string_view text = terms_.text(term);
    for (const auto& [prefix, start] : prefixes_) {
      if (text.starts_with(start) && text.find_first_of("/#: ", start.size()) == std::string_view::npos) {
        return fmt::format("{}:{}", prefix, text.substr(start.size()));
      }
    }
    return printTerm(terms_, term);
  }

  const Terms& terms_;
  const Prefixes& prefixes_;
};

}  // namespace

std::string printVariable(const std::string& name) {
  std::string shown = name;
  std::ranges::replace(shown, ' ', '~');
  return shown;
}

std::string print(const Terms& terms, const Step& step, const Prefixes& prefixes) {
  return Printer(terms, prefixes).step(step);
}

std::string print(const Terms& terms, std::span<const Step> steps, const Prefixes& prefixes) {
  return Printer(terms, prefixes).steps(steps);
}

std::string print(const Terms& terms, const Expr& expr) { return Printer(terms, {}).expr(expr); }

std::string print(const Terms& terms, const Rule& rule) {
  std::string text =
      print(terms, rule.body) + (rule.serial ? " &-> " : (rule.backward ? " <-> " : " -> ")) + print(terms, rule.head);
  for (const Rule& inner : rule.nested) text += " [" + print(terms, inner) + "]";
  return text;
}

}  // namespace retex::rete
