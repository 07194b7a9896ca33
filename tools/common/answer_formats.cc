#include "tools/common/answer_formats.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "rete/terms/propositions.h"
#include "rete/terms/vocabulary.h"
#include "rete/terms/xsd.h"
#include "tools/common/json.h"

namespace retex::tools {
namespace {

using ValueKind = Value::Kind;

/// RDF has no compounds, so one is a literal with its text in a fact line.
constexpr std::string_view kCompoundDatatype = "urn:retex:compound";

struct Literal {
  std::string form;
  std::string_view datatype;
};

Literal literalOf(const Value& value) {
  if (value.kind() == ValueKind::Compound) return {value.toString(), kCompoundDatatype};
  if (value.kind() == ValueKind::LangString) return {value.text()};
  if (!value.tag().empty()) return {value.text(), value.tag()};
  if (value.kind() == ValueKind::Integer) return {std::to_string(value.asInteger()), rete::xsd::kInteger};
  if (value.kind() == ValueKind::Float) return {rete::xsd::floatForm(value.asFloat()), rete::xsd::kDouble};
  if (value.kind() == ValueKind::Boolean) return {value.asBoolean() ? "true" : "false", rete::xsd::kBoolean};
  return {value.text()};
}

std::string jsonOfValue(const Value& value) {
  const auto [form, datatype] = literalOf(value);
  const ValueKind kind = value.kind();
  std::string json =
      fmt::format(R"({{"type": "{}", "value": {})",
                  kind == ValueKind::Iri ? "uri" : (kind == ValueKind::Blank ? "bnode" : "literal"), jsonString(form));
  if (kind == ValueKind::LangString) json += R"(, "xml:lang": )" + jsonString(value.tag());
  if (!datatype.empty()) json += R"(, "datatype": )" + jsonString(datatype);
  return json + '}';
}

/// Whether a spreadsheet would run it.
bool looksLikeFormula(std::string_view text) {
  text = rete::xsd::trim(text);
  return text.size() > 1 && text.find_first_of("=+-@") == 0 &&
         rete::xsd::read(text, rete::xsd::kDouble).kind != ValueKind::Float &&
         !rete::xsd::Decimal::of(text, rete::xsd::kDecimal);
}

std::string withoutControls(std::string_view text) {
  std::string shown;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool isLatin = text[at] == '\xC2' && at + 1 < text.size() && static_cast<unsigned char>(text[at + 1]) < 0xA0;
    const auto byte = static_cast<unsigned char>(text[isLatin ? ++at : at]);
    const bool isControl = isLatin || byte == 0x7F || (byte < ' ' && byte != '\n' && byte != '\t');
    shown += isControl ? fmt::format("\\u{:04X}", byte) : std::string(1, text[at]);
  }
  return shown;
}

std::string csvOfValue(const Value& value, bool forTerminal) {
  if (value.isUnbound()) return {};
  std::string text = value.kind() == ValueKind::Blank ? value.toString() : literalOf(value).form;
  if (looksLikeFormula(text)) text.insert(0, 1, '\'');
  if (forTerminal) text = withoutControls(text);
  if (text.find_first_of("\",\r\n") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

}  // namespace

AnswerPrinter::AnswerPrinter(Console& console, AnswerFormat format, Columns columns)
    : console_(console), format_(format), columns_(std::move(columns)) {
  if (columns_.form == Columns::Form::Propositions) columns_.names.emplace_back("truth");
}

void AnswerPrinter::printHead() {
  if (format_ == AnswerFormat::Csv) return printCsvRow({columns_.names.begin(), columns_.names.end()});
  std::vector<std::string> names(columns_.names.size());
  std::ranges::transform(columns_.names, names.begin(), jsonString);
  console_.line() += fmt::format(R"({{"head": {{"vars": [{}]}}, "results": {{"bindings": [)", fmt::join(names, ", "));
}

void AnswerPrinter::printCsvRow(const std::vector<Value>& cells) {
  std::string row;
  for (const Value& cell : cells) {
    row.append(&cell == cells.data() ? "" : ",").append(csvOfValue(cell, console_.resultsGoToTerminal()));
  }
  // Readers skip an empty line.
  console_.print((row.empty() && !cells.empty() ? "\"\"" : row) + '\r');
}

void AnswerPrinter::print(const Fact& answer) {
  const bool isFirst = !std::exchange(started_, true);
  std::vector<Value> cells = answer.arguments;
  if (columns_.form == Columns::Form::Propositions) cells.emplace_back(!rete::isNegation(answer.relation));
  if (format_ == AnswerFormat::Json && columns_.form == Columns::Form::Boolean) {
    return console_.print(fmt::format(R"({{"head": {{}}, "boolean": {}}})", cells.at(0).asBoolean()));
  }
  if (isFirst) printHead();
  if (format_ == AnswerFormat::Csv) return printCsvRow(cells);

  std::vector<std::string> bindings;
  for (std::size_t at = 0; at < cells.size(); ++at) {
    if (!cells[at].isUnbound()) bindings.push_back(jsonString(columns_.names.at(at)) + ": " + jsonOfValue(cells[at]));
  }
  console_.print(isFirst ? "" : ",");
  console_.line() += fmt::format("  {{{}}}", fmt::join(bindings, ", "));
}

void AnswerPrinter::finish() {
  if (columns_.form == Columns::Form::Boolean) return;
  if (!started_) printHead();
  if (format_ == AnswerFormat::Json) console_.print(started_ ? "\n]}}" : "]}}");
}

}  // namespace retex::tools
