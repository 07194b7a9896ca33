#pragma once

#include <string>
#include <string_view>

#include "parser/text/scanner.h"
#include "rete/program/program.h"
#include "rete/terms/terms.h"

namespace retex::parser::sparql {

/// Skips spaces and comments.
void skipSpace(Scanner& scanner);
/// The keyword at the cursor, in capitals. Empty if none is there: a prefixed name is no keyword.
std::string keywordAt(const Scanner& scanner);

/// The tokens of a query. The cursor is always at the start of one. Whatever takes a token throws `Error`.
class Tokens {
 public:
  Tokens(rete::Terms& terms, Scanner& scanner, const rete::Prefixes& loaded);

  [[nodiscard]] rete::Terms& terms() const { return terms_; }
  [[nodiscard]] Scanner& scanner() const { return scanner_; }
  [[nodiscard]] rete::Place place() const { return scanner_.place(); }
  [[nodiscard]] char peek() const { return scanner_.peek(); }
  [[nodiscard]] std::string keyword() const { return keywordAt(scanner_); }
  [[nodiscard]] const std::string& base() const { return base_; }

  bool accept(std::string_view symbol);
  void expect(std::string_view symbol);
  /// In any letter case. `word` is in capitals.
  bool acceptKeyword(std::string_view word);
  void expectKeyword(std::string_view word);
  [[noreturn]] void failUnsupported(std::string_view what) const;

  /// `PREFIX` and `BASE`.
  void takePrologue();
  [[nodiscard]] bool atVariable() const;
  std::string takeVariable();
  /// `_:label`, as a hidden variable.
  std::string takeBlankNode();
  /// A hidden variable that is nowhere else.
  std::string freshVariable();
  [[nodiscard]] bool atIri() const;
  rete::Term takeIri();
  [[nodiscard]] bool atNumber() const;
  std::string takeString();
  /// An IRI or a literal. No term if neither is next.
  rete::Term acceptConstant();

 private:
  std::string takeIriReference();
  std::string takeLocalName();
  rete::Term takeNumber();

  rete::Terms& terms_;
  Scanner& scanner_;
  const rete::Prefixes& loaded_;
  rete::Prefixes declared_;
  std::string base_;
  std::size_t freshCount_ = 0;
};

}  // namespace retex::parser::sparql
