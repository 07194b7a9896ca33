#include "tools/wire/facts.h"

#include <fmt/core.h>

#include <algorithm>
#include <string_view>
#include <utility>

#include "parser/text/characters.h"
#include "parser/text/language_tag.h"
#include "rete/terms/vocabulary.h"
#include "rete/terms/xsd.h"
#include "tools/wire/text.h"

namespace retex::wire {
namespace {

[[noreturn]] void rejectText(std::string_view text, std::string_view what) {
  throw Error(fmt::format("{} is not {}", parser::inQuotes(text), what));
}

const std::string& checkedText(const std::string& text) {
  if (parser::validUtf8Length(text) != text.size()) throw Error("a term's text is not valid UTF-8");
  return text;
}

/// It may be relative, as a bare word in a rule is.
const std::string& checkedIri(const std::string& iri) {
  const auto isForbidden = [](char c) {
    return static_cast<unsigned char>(c) <= ' ' || std::string_view("<>\"{}|^`\\").find(c) != std::string_view::npos;
  };
  if (std::ranges::any_of(checkedText(iri), isForbidden)) {
    rejectText(iri, R"(an IRI, which has no spaces, control characters or any of <>"{}|^`\)");
  }
  return iri;
}

const std::string& checkedLabel(const std::string& label) {
  const auto isAllowed = [](char c) { return parser::isNameCharacter(c) && c != ':'; };
  if (label.empty() || !std::ranges::all_of(checkedText(label), isAllowed) || label.front() == '-' ||
      label.front() == '.' || label.back() == '.') {
    rejectText(label, "the label of a blank node, such as 'b1'");
  }
  return label;
}

const std::string& checkedLanguage(const std::string& language) {
  if (!parser::isLanguageTag(language)) rejectText(language, parser::kLanguageTag);
  return language;
}

Value readLiteral(const v1::Literal& literal) {
  const std::string& text = checkedText(literal.lexical_form());
  if (literal.has_language()) return Value::langString(text, checkedLanguage(literal.language()));
  if (literal.datatype().empty()) throw Error("a literal needs a language or a datatype");
  if (literal.datatype() == rete::xsd::kLangString) throw Error("an rdf:langString is sent with its language");
  return Value::literal(text, checkedIri(literal.datatype()));
}

Value readCompound(const v1::Compound& compound) {
  const std::string& name = checkedText(compound.name());
  const bool reserved =
      name == rete::kNodeName || name == rete::kListName || name == rete::kArrayName || name == rete::kStructName;
  if (!reserved && !parser::isName(name)) rejectText(name, "the name of a compound");
  return Value::compound(name, read(compound.arguments()));
}

bool nestsDeeperThan(const std::vector<Value>& values, int levels) {
  return std::ranges::any_of(values, [levels](const Value& value) {
    return value.kind() == Value::Kind::Compound && (levels == 0 || nestsDeeperThan(value.arguments(), levels - 1));
  });
}

std::vector<Value> readUnchecked(const TermList& terms) {
  std::vector<Value> values;
  for (const v1::Term& term : terms) {
    if (term.has_compound()) {
      values.push_back(Value::compound(term.compound().name(), readUnchecked(term.compound().arguments())));
    } else if (term.has_iri() || term.has_blank()) {
      values.push_back(term.has_iri() ? Value::iri(term.iri()) : Value::blank(term.blank()));
    } else {
      values.push_back(term.has_text() ? Value(term.text()) : read(term));
    }
  }
  return values;
}

}  // namespace

Fact readAnswer(const v1::Fact& answer) {
  if (!answer.has_row()) throw Error("an answer is nested too deeply to come as a row");
  return {answer.row().relation(), readUnchecked(answer.row().arguments())};
}

Value read(const v1::Term& term) {
  switch (term.kind_case()) {
    case v1::Term::kInteger:
      return term.integer();
    case v1::Term::kReal:
      return term.real();
    case v1::Term::kBoolean:
      return term.boolean();
    case v1::Term::kText:
      return checkedText(term.text());
    case v1::Term::kIri:
      return Value::iri(checkedIri(term.iri()));
    case v1::Term::kBlank:
      return Value::blank(checkedLabel(term.blank()));
    case v1::Term::kLiteral:
      return readLiteral(term.literal());
    case v1::Term::kCompound:
      return readCompound(term.compound());
    case v1::Term::KIND_NOT_SET:
      break;
  }
  throw Error("a term has no value");
}

std::vector<Value> read(const TermList& terms) {
  std::vector<Value> values;
  values.reserve(static_cast<std::size_t>(terms.size()));
  for (const v1::Term& term : terms) values.push_back(read(term));
  return values;
}

Fact read(const v1::Row& row) { return {row.relation(), read(row.arguments())}; }

Call read(const v1::Call& call) {
  return {.name = call.name(),
          .inputs = read(call.inputs()),
          .outputs = read(call.outputs()),
          .outputTypes = {call.output_types().begin(), call.output_types().end()}};
}

void write(const Value& value, v1::Term& term) {
  if (value.kind() == Value::Kind::Literal || !value.tag().empty()) {
    v1::Literal& literal = *term.mutable_literal();
    literal.set_lexical_form(validText(value.text()));
    if (value.kind() == Value::Kind::LangString) return literal.set_language(validText(value.tag()));
    return literal.set_datatype(validText(value.tag()));
  }
  switch (value.kind()) {
    case Value::Kind::Integer:
      return term.set_integer(value.asInteger());
    case Value::Kind::Float:
      return term.set_real(value.asFloat());
    case Value::Kind::Boolean:
      return term.set_boolean(value.asBoolean());
    case Value::Kind::Iri:
      return term.set_iri(validText(value.text()));
    case Value::Kind::Blank:
      return term.set_blank(validText(value.text()));
    case Value::Kind::Compound:
      term.mutable_compound()->set_name(validText(value.text()));
      return write(value.arguments(), *term.mutable_compound()->mutable_arguments());
    default:
      return term.set_text(validText(value.text()));
  }
}

void write(const std::vector<Value>& values, TermList& terms) {
  terms.Reserve(static_cast<int>(values.size()));
  for (const Value& value : values) write(value, *terms.Add());
}

void write(const Fact& fact, v1::Row& row) {
  row.set_relation(validText(fact.relation));
  write(fact.arguments, *row.mutable_arguments());
}

void write(const Call& call, std::string key, v1::Call& message) {
  message.set_key(std::move(key));
  message.set_name(validText(call.name));
  write(call.inputs, *message.mutable_inputs());
  write(call.outputs, *message.mutable_outputs());
  for (const std::string& type : call.outputTypes) message.add_output_types(type);
}

void write(const RowView& row, v1::FactForm form, v1::Fact& fact) {
  if (form != v1::FACT_FORM_LINE) {
    const Fact values = row.toFact();
    if (!nestsDeeperThan(values.arguments, kMaxRowNesting)) return write(values, *fact.mutable_row());
  }
  std::string line;
  row.appendTo(line);
  fact.set_line(validText(std::move(line)));
}

}  // namespace retex::wire
