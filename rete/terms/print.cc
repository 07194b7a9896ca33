#include "rete/terms/print.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>

#include "rete/terms/byte_lanes.h"
#include "rete/terms/vocabulary.h"
#include "rete/terms/xsd.h"

namespace retex::rete {
namespace {

using ByteSet = std::array<bool, 256>;

constexpr ByteSet controlsAnd(std::string_view others) {
  ByteSet set{};
  for (std::size_t byte = 0; byte < 0x20; ++byte) set[byte] = true;
  set[0x7F] = true;
  for (const char c : others) set[static_cast<unsigned char>(c)] = true;
  return set;
}

constexpr ByteSet kEscapedInString = controlsAnd("\"\\");
constexpr ByteSet kEscapedInIri = controlsAnd(" <>\"{}|^`\\");

void appendCodePoint(std::string& out, char c) {
  fmt::format_to(std::back_inserter(out), "\\u{:04X}", static_cast<unsigned>(c));
}

void appendShortEscape(std::string& out, char c) {
  constexpr std::string_view kBytes = "\"\\\n\r\t";
  constexpr std::string_view kLetters = "\"\\nrt";
  const std::size_t position = kBytes.find(c);
  if (position == std::string_view::npos) return appendCodePoint(out, c);
  out += '\\';
  out += kLetters[position];
}

void appendEscaped(std::string& out, std::string_view text, const ByteSet& escaped,
                   void (*escape)(std::string&, char)) {
  std::size_t done = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (!escaped[static_cast<unsigned char>(text[i])]) continue;
    out += text.substr(done, i - done);
    escape(out, text[i]);
    done = i + 1;
  }
  out += text.substr(done);
}

void appendString(std::string& out, std::string_view text) {
  out += '"';
  appendEscaped(out, text, kEscapedInString, appendShortEscape);
  out += '"';
}

/// A quick test, which also fails for short ones.
bool surelyNeedsNoEscape(std::string_view iri) {
  if (iri.size() < kLanes) return false;
  const auto escapedAt = [&](std::size_t start) {
    const ByteLanes bytes = lanesAt(iri.data() + start);
    return forbiddenInIri(bytes) | (bytes == 0x7F);
  };
  LaneFlags escaped = escapedAt(iri.size() - kLanes);
  for (std::size_t start = 0; start + kLanes < iri.size(); start += kLanes) escaped |= escapedAt(start);
  return bitsOf(escaped) == 0;
}

void appendIri(std::string& out, std::string_view iri) {
  out += '<';
  if (surelyNeedsNoEscape(iri)) {
    out += iri;
  } else {
    appendEscaped(out, iri, kEscapedInIri, appendCodePoint);
  }
  out += '>';
}

/// N-Triples has no escapes in labels, so a byte that it forbids is written as `_xHH`. So are those of a no-break
/// space, which would end the label.
void appendBlank(std::string& out, std::string_view label) {
  out += label.empty() ? "_:_x" : "_:";
  for (std::size_t i = 0; i < label.size(); ++i) {
    const auto c = static_cast<unsigned char>(label[i]);
    const bool anywhere = (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
    if (label.substr(i).starts_with("\u00A0")) {
      out += "_xC2_xA0";
      ++i;
    } else if (anywhere || c >= 0x80 || (i > 0 && (c == '-' || (c == '.' && i + 1 < label.size())))) {
      out += label[i];
    } else {
      fmt::format_to(std::back_inserter(out), "_x{:02X}", c);
    }
  }
}

void appendTypedLiteral(std::string& out, const Terms& terms, Term term) {
  appendString(out, terms.lexicalForm(term));
  out += "^^";
  appendIri(out, terms.datatype(term));
}

void appendItems(std::string& out, const Terms& terms, Tuple arguments) {
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    if (i > 0) out += ", ";
    appendTerm(out, terms, arguments[i]);
  }
}

void appendCall(std::string& out, const Terms& terms, std::string_view name, Tuple arguments) {
  out += name;
  out += '(';
  appendItems(out, terms, arguments);
  out += ')';
}

bool isBareNodeName(std::string_view text) {
  const auto starts = [](char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; };
  const auto continues = [&](char c) { return starts(c) || (c >= '0' && c <= '9') || c == '-'; };
  return !text.empty() && starts(text[0]) && std::ranges::all_of(text, continues);
}

/// `@7`, `@depot` or `@"New York"`. With other arguments it is no node, and prints as any compound does.
void appendNode(std::string& out, const Terms& terms, Tuple arguments) {
  const TermKind kind = arguments.size() == 1 && arguments[0] ? terms.kind(arguments[0]) : TermKind::Compound;
  if (kind != TermKind::Integer && kind != TermKind::String) return appendCall(out, terms, kNodeName, arguments);
  out += kNodeName;
  if (kind == TermKind::String && isBareNodeName(terms.text(arguments[0]))) {
    out += terms.text(arguments[0]);
  } else {
    appendTerm(out, terms, arguments[0]);
  }
}

void appendCompound(std::string& out, const Terms& terms, std::string_view name, Tuple arguments) {
  if (name == kNodeName) return appendNode(out, terms, arguments);
  if (name != kListName && name != kArrayName) return appendCall(out, terms, name, arguments);
  out += name == kListName ? "[" : "#[";
  appendItems(out, terms, arguments);
  out += ']';
}

void appendTripleTerm(std::string& out, const Terms& terms, Term term) {
  const TermKind kind = terms.kind(term);
  if (term && kind == TermKind::Iri) return appendIri(out, terms.text(term));
  if (term && (kind == TermKind::Integer || kind == TermKind::Float || kind == TermKind::Boolean)) {
    appendTypedLiteral(out, terms, term);
  } else {
    appendTerm(out, terms, term);
  }
}

}  // namespace

void appendTerm(std::string& out, const Terms& terms, Term term) {
  if (!term) {
    out += '_';
    return;
  }
  switch (terms.kind(term)) {
    case TermKind::Integer: {
      const fmt::format_int digits(terms.asInteger(term));
      out.append(digits.data(), digits.size());
      return;
    }
    case TermKind::Float:
      if (!std::isfinite(terms.asFloat(term))) return appendTypedLiteral(out, terms, term);
      out += xsd::floatForm(terms.asFloat(term));
      return;
    case TermKind::Boolean:
      out += terms.asBoolean(term) ? "true" : "false";
      return;
    case TermKind::String:
      return appendString(out, terms.text(term));
    case TermKind::LangString:
      appendString(out, terms.text(term));
      out += '@';
      out += terms.language(term);
      return;
    case TermKind::Literal:
      return appendTypedLiteral(out, terms, term);
    case TermKind::Iri:
      return appendIri(out, terms.text(term));
    case TermKind::Blank:
      return appendBlank(out, terms.text(term));
    case TermKind::Compound:
      return appendCompound(out, terms, terms.text(terms.compoundName(term)), terms.arguments(term));
  }
}

void appendQuoted(std::string& out, std::string_view text) { appendString(out, text); }

std::string printTerm(const Terms& terms, Term term) {
  std::string out;
  appendTerm(out, terms, term);
  return out;
}

void appendFact(std::string& out, const Terms& terms, std::string_view relation, Tuple arguments) {
  if (relation.empty()) {
    for (const Term term : arguments) {
      appendTripleTerm(out, terms, term);
      out += ' ';
    }
  } else {
    appendCall(out, terms, relation, arguments);
  }
  out += '.';
}

std::string printFact(const Terms& terms, std::string_view relation, Tuple arguments) {
  std::string out;
  appendFact(out, terms, relation, arguments);
  return out;
}

void appendItem(std::string& out, const Terms& terms, std::string_view relation, Tuple arguments) {
  appendCall(out, terms, relation, arguments.first(arguments.size() - 1));
  out += " = ";
  appendTerm(out, terms, arguments.back());
  out += '.';
}

bool isNTriple(const Terms& terms, Term subject, Term predicate, Term object) {
  const TermKind subjectKind = terms.kind(subject);
  return (subjectKind == TermKind::Iri || subjectKind == TermKind::Blank) && terms.kind(predicate) == TermKind::Iri &&
         terms.kind(object) != TermKind::Compound;
}

}  // namespace retex::rete
