#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "parser/text/scanner.h"
#include "rete/program/program.h"
#include "rete/terms/terms.h"

namespace retex::parser::jena {

/// The prefixes that every rule may use without declaring them.
const rete::Prefixes& predefinedPrefixes();

/// In a triple, `true` and `false` are bare words, as in Jena. In an argument they are booleans,
/// and there are nodes, lists and structs.
enum class Position : std::uint8_t { Triple, Argument };

/// Parses variables, constants and functors. Each function starts on its first character and throws `Error`.
class TermParser {
 public:
  TermParser(rete::Terms& terms, Scanner& scanner, const rete::Prefixes& prefixes)
      : terms_(terms), scanner_(scanner), prefixes_(prefixes) {}

  rete::Expr parseTerm(Position position);
  /// `(term, ...)` or `[term, ...]`
  std::vector<rete::Expr> parseList(Position position);
  /// Whether the cursor is on `name(`.
  [[nodiscard]] bool atFunctor() const;

  /// A variable that occurs nowhere else in the rule.
  rete::Expr freshVariable(rete::Place place);
  /// Numbers fresh variables from 1 again, so that a rule parses the same wherever it stands in its file.
  void startRule() { freshVariables_ = 0; }

 private:
  /// Whether a `[` at the cursor opens a list, and not a rule after a missing `)`.
  [[nodiscard]] bool atList() const;
  rete::Term parseNode();
  /// From its opening bracket.
  rete::Expr parseCompound(std::string_view name, rete::Place place);
  rete::Term parseLiteral();
  rete::Term parseConstantWord(std::string_view word, std::size_t start, Position position);
  /// The IRI that a prefixed name or a bare word stands for.
  [[nodiscard]] std::string expand(std::string_view word, std::size_t start) const;

  rete::Terms& terms_;
  Scanner& scanner_;
  const rete::Prefixes& prefixes_;
  std::size_t freshVariables_ = 0;
};

}  // namespace retex::parser::jena
