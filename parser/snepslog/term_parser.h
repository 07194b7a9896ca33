#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <string>
#include <vector>

#include "parser/text/scanner.h"
#include "rete/program/program.h"

namespace retex::parser::snepslog {

/// Spaces and comments.
void skipSpace(Scanner& scanner);
std::string_view takeWord(Scanner& scanner);

/// Reads the arguments of atoms. Each name gets the spelling that it had first.
class TermParser {
 public:
  TermParser(rete::Terms& terms, Scanner& scanner) : terms_(terms), scanner_(scanner) {}

  /// Nothing if no bracket follows.
  std::vector<rete::Expr> parseArguments();
  /// Makes a word a variable, until `leave` is called with the result.
  std::size_t enter(std::string_view word);
  void leave(std::size_t scope) { variables_.resize(scope); }

 private:
  struct Variable {
    std::string folded;
    std::string name;
  };

  rete::Expr parseTerm();
  std::vector<rete::Expr> parseList(char close);
  rete::Expr parseSet();
  rete::Expr parseWord();
  rete::Term nameOf(std::string_view text);
  [[nodiscard]] const Variable* findVariable(std::string_view word) const;

  rete::Terms& terms_;
  Scanner& scanner_;
  std::vector<Variable> variables_;
  boost::unordered_flat_map<std::uint32_t, rete::Term> spellings_;
};

}  // namespace retex::parser::snepslog
