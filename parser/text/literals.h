#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "parser/text/scanner.h"
#include "rete/terms/terms.h"

// The tokens that languages share. Each `scan` starts on the token's first character and throws `Error`.
// A result is a view of the scanner's text or, if it had escapes, of `buffer`.
namespace retex::parser {

enum class Quoting : std::uint8_t {
  Strict,   ///< The escapes of N-Triples, on one line.
  Lenient,  ///< As Jena has it: a backslash before any other character is dropped, and the text may span lines.
};

/// `"text"` or `'text'`
std::string_view scanQuoted(Scanner& scanner, Quoting quoting, std::string& buffer);
/// `"""text"""` or `'''text'''`, which may span lines.
std::string_view scanLongQuoted(Scanner& scanner, std::string& buffer);
/// `<iri>`
std::string_view scanIri(Scanner& scanner, std::string& buffer);
/// `@en-GB`
std::string_view scanLanguage(Scanner& scanner);

/// `@7`, `@depot` or `@"New York"`
rete::Term scanNode(rete::Terms& terms, Scanner& scanner);
/// The node with this integer or string.
rete::Term nodeTerm(rete::Terms& terms, rete::Term name);

/// `42`, `-2.5` or `1e-3`. No term if the text is something else, or is beyond the range of a double.
rete::Term numberTerm(rete::Terms& terms, std::string_view text);
/// `true` or `false`, else no term.
rete::Term booleanTerm(rete::Terms& terms, std::string_view text);

/// Whether `e3`, `E-3` or the like stands so many bytes after the cursor.
bool atExponent(const Scanner& scanner, std::size_t ahead = 0);

/// Skips `/* a comment */`, if one starts at the cursor.
bool acceptBlockComment(Scanner& scanner);

/// Rejects curly quotes at the cursor, which a word processor puts in place of straight ones.
void rejectCurlyQuote(const Scanner& scanner);

}  // namespace retex::parser
