#include "parser/facts/rdf_patch.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "parser/facts/fact_parser.h"
#include "parser/text/literals.h"
#include "rete/terms/xsd.h"

namespace retex::parser {
namespace {

/// Older patches have `TB` for `TX`.
constexpr std::array kRowCodes{"A", "D", "TX", "TB", "TC", "TA", "H", "PA", "PD"};

std::string blankNodeText(std::string_view label) {
  if (Scanner({}, 1, label).takeWord(isNameCharacter) == label && !label.ends_with('.'))
    return fmt::format("_:{}", label);
  return Value::blank(std::string(label)).toString();
}

/// The datatype of a number or a boolean as Turtle abbreviates it. Empty for another word.
std::string_view datatypeOfWord(std::string_view word) {
  namespace xsd = rete::xsd;
  if (word == "true" || word == "false") return xsd::kBoolean;
  if (xsd::Decimal::of(word, xsd::kInteger)) return xsd::kInteger;
  if (xsd::Decimal::of(word, xsd::kDecimal)) return xsd::kDecimal;
  const bool isDouble = std::ranges::any_of(word, isDigit) && xsd::read(word, xsd::kDouble).kind == Value::Kind::Float;
  return isDouble ? xsd::kDouble : "";
}

}  // namespace

bool isPatchRow(std::string_view line) {
  Scanner scanner({}, 1, line);
  scanner.skipBlanks();
  return std::ranges::count(kRowCodes, scanner.takeWhile(isLetter)) != 0 && scanner.peek() != '(';
}

bool PatchReader::findRow() {
  while (atLineEnd(scanner_)) {
    scanner_ = {{}, 1, {}};
    if (!reader_.next()) return false;
    scanner_ = {reader_.name(), reader_.lineNumber(), reader_.line()};
  }
  return true;
}

bool PatchReader::next(Batch& batch) {
  batch.clear();
  std::optional<rete::Place> begun;
  while (findRow()) {
    const std::size_t start = scanner_.offset();
    const std::string_view code = scanner_.takeWhile(isLetter);
    if (code == "A") {
      batch.push(takeTriple());
    } else if (code == "D") {
      batch.withdraw(takeTriple());
    } else if (code == "TX" || code == "TB") {
      if (begun) scanner_.failAt(start, fmt::format("the transaction of line {} has not ended", begun->line()));
      if (!batch.changes().empty()) {
        scanner_.seek(start);
        return true;
      }
      begun = scanner_.placeAt(start);
      expectEnd(false);
    } else if (code == "TC" || code == "TA") {
      if (!begun) scanner_.failAt(start, fmt::format("{} has no TX before it", code));
      expectEnd(false);
      if (code == "TC") return true;
      begun.reset();
      batch.clear();
    } else if (code == "H" || code == "PA" || code == "PD") {
      skipHeaderOrPrefix(code);
    } else {
      scanner_.seek(start);
      scanner_.failExpecting("a row of an RDF Patch: A, D, TX, TC, TA, H, PA or PD");
    }
  }
  if (begun) throw Error(begun->error("the patch ends before this transaction does, so none of it is applied"));
  return !batch.changes().empty();
}

void PatchReader::expectEnd(bool needsStop) {
  if (atLineEnd(scanner_) && !needsStop) return;
  if (!scanner_.accept('.')) scanner_.failExpecting("'.' to end the row");
}

/// As a fact line, at the row's own column.
FactLine PatchReader::takeTriple() {
  scanner_.skipBlanks();
  FactLine fact{std::string(scanner_.since(0)), scanner_.offset(), reader_.name(), reader_.lineNumber()};
  fact.line += takeNode("a subject: an IRI or a blank node", false) + ' ';
  scanner_.skipBlanks();
  if (scanner_.peek() != '<' || scanner_.lookingAt("<_:")) scanner_.failExpecting("a predicate: an IRI in '<' and '>'");
  fact.line += takeNode("a predicate", false) + ' ';
  fact.line += takeNode("an object", true) + " .";
  if (!atLineEnd(scanner_) && scanner_.peek() != '.') takeNode("a graph or '.'", false);
  expectEnd(true);
  return fact;
}

std::string PatchReader::takeNode(std::string_view role, bool mayBeLiteral) {
  scanner_.skipBlanks();
  const std::size_t start = scanner_.offset();
  if (scanner_.lookingAt("<<")) scanner_.fail("a quoted triple is not supported");
  if (scanner_.peek() == '<') {
    std::string buffer;
    const std::string_view iri = scanIri(scanner_, buffer);
    if (iri == "_:") scanner_.failAt(start, "this blank node has no label");
    return iri.starts_with("_:") ? blankNodeText(iri.substr(2)) : std::string(scanner_.since(start));
  }
  if (mayBeLiteral && isQuote(scanner_.peek())) return takeLiteral();
  rejectCurlyQuote(scanner_);
  const std::string_view word = takeFactWord(scanner_);
  if (word.starts_with("_:") && word.size() > 2) return blankNodeText(word.substr(2));
  if (const std::string_view datatype = datatypeOfWord(word); mayBeLiteral && !datatype.empty()) {
    return fmt::format("\"{}\"^^<{}>", word, datatype);
  }
  scanner_.seek(start);
  if (word.find(':') != std::string_view::npos && !word.starts_with('_')) {
    scanner_.fail("prefixes do not apply to the rows of a patch; write the full IRI in '<' and '>'");
  }
  scanner_.failExpecting(role);
}

std::string PatchReader::takeLiteral() {
  const std::size_t start = scanner_.offset();
  std::string buffer;
  scanQuoted(scanner_, Quoting::Strict, buffer);
  if (scanner_.peek() == '@') {
    scanLanguage(scanner_);
  } else if (scanner_.accept("^^")) {
    if (scanner_.peek() != '<') scanner_.failExpecting("a datatype's full IRI in '<' and '>'");
    scanIri(scanner_, buffer);
  }
  return std::string(scanner_.since(start));
}

/// They change no triple. They are read all the same, so that no row can hide in a faulty one.
void PatchReader::skipHeaderOrPrefix(std::string_view code) {
  scanner_.skipBlanks();
  if (isQuote(scanner_.peek())) {
    takeLiteral();
  } else if (takeFactWord(scanner_).empty()) {
    scanner_.failExpecting(code == "H" ? "the name of a header" : "a prefix");
  }
  if (code != "PD") takeNode(code == "H" ? "the header's value" : "the prefix's IRI", true);
  if (code != "H" && !atLineEnd(scanner_) && scanner_.peek() != '.') takeNode("a graph or '.'", false);
  expectEnd(false);
}

}  // namespace retex::parser
