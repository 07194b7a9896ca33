#include "txn/log/term_codec.h"

#include <bit>

namespace retex::txn {
namespace {

// A term starts with `payload * 4 + lead`.
enum Lead : std::uint8_t { kReference, kSmallInteger, kDefinition };
enum Form : std::uint8_t { kInteger, kFloat, kBoolean, kString, kLangString, kLiteral, kIri, kBlank, kCompound };

std::uint64_t zigzag(std::int64_t value) {
  return static_cast<std::uint64_t>(value) << 1 ^ static_cast<std::uint64_t>(value >> 63);
}
std::int64_t unzigzag(std::uint64_t value) { return static_cast<std::int64_t>(value >> 1 ^ (0 - (value & 1))); }

}  // namespace

void TermWriter::term(Term value) {
  if (!value) return number(kReference);
  if (value.isInline() && value.spelling() == 0) return number(zigzag(value.inlineValue()) * 4 + kSmallInteger);
  if (const auto found = written_.find(value.bits()); found != written_.end()) {
    return number(std::uint64_t{found->second} * 4 + kReference);
  }
  define(value);
  written_.emplace(value.bits(), written_.size() + 1);
}

void TermWriter::define(Term value) {
  const auto start = [this](Form form) { number(form * 4 + kDefinition); };
  const auto withText = [&](Form form) {
    start(form);
    text(terms_.text(value));
  };
  switch (terms_.kind(value)) {
    case rete::TermKind::String:
      return withText(kString);
    case rete::TermKind::Iri:
      return withText(kIri);
    case rete::TermKind::Blank:
      return withText(kBlank);
    case rete::TermKind::LangString:
      withText(kLangString);
      return text(terms_.language(value));
    case rete::TermKind::Compound:
      start(kCompound);
      term(terms_.compoundName(value));
      return tuple(terms_.arguments(value));
    default:
      break;
  }
  const Value literal = terms_.toValue(value);
  if (literal.kind() == Value::Kind::Literal || !literal.tag().empty()) {
    start(kLiteral);
    text(literal.text());
    text(literal.tag());
  } else if (literal.kind() == Value::Kind::Float) {
    start(kFloat);
    number(std::bit_cast<std::uint64_t>(literal.asFloat()));
  } else if (literal.kind() == Value::Kind::Boolean) {
    start(kBoolean);
    number(literal.asBoolean() ? 1 : 0);
  } else {
    start(kInteger);
    number(zigzag(literal.asInteger()));
  }
}

void TermWriter::tuple(Tuple values) {
  number(values.size());
  for (const Term value : values) term(value);
}

std::string TermWriter::take() {
  written_.clear();
  if (written_.bucket_count() > 1024) written_ = {};
  return takeBytes();
}

Term TermCursor::termOrNone(unsigned depth) {
  const std::uint64_t first = number();
  const std::uint64_t payload = first / 4;
  if (first % 4 == kSmallInteger) return terms_.integer(unzigzag(payload));
  if (first % 4 == kDefinition) return read_.emplace_back(define(payload, depth));
  if (first % 4 != kReference || payload >= read_.size()) throw Damaged("a term refers to nothing");
  return read_[payload];
}

Term TermCursor::term(unsigned depth) {
  const Term value = termOrNone(depth);
  if (!value) throw Damaged("a term is missing");
  return value;
}

Values TermCursor::tuple(unsigned depth) {
  Values values(count());
  for (Term& value : values) value = term(depth);
  return values;
}

Term TermCursor::define(std::uint64_t form, unsigned depth) {
  switch (form) {
    case kInteger:
      return terms_.integer(unzigzag(number()));
    case kFloat:
      return terms_.floating(std::bit_cast<double>(number()));
    case kBoolean:
      return terms_.boolean(number() != 0);
    case kString:
      return terms_.string(text());
    case kIri:
      return terms_.iri(text());
    case kBlank:
      return terms_.blank(text());
    case kLangString:
    case kLiteral: {
      const std::string_view lexicalForm = text();
      return form == kLiteral ? terms_.literal(lexicalForm, text()) : terms_.langString(lexicalForm, text());
    }
    case kCompound: {
      if (depth > rete::Terms::kMaxDepth) throw Damaged("a term is nested too deeply");
      const Term name = term(depth + 1);
      if (terms_.kind(name) != rete::TermKind::String) throw Damaged("the name of a compound is no string");
      return terms_.compound(name, view(tuple(depth + 1)));
    }
    default:
      throw Damaged("a term is of no known kind");
  }
}

}  // namespace retex::txn
