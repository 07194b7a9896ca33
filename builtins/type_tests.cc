#include <algorithm>
#include <array>
#include <string>
#include <string_view>

#include "builtins/regex/match.h"
#include "builtins/topics.h"
#include "rete/terms/moment.h"
#include "rete/terms/xsd.h"

namespace retex::builtins {
namespace {

namespace xsd = rete::xsd;
using rete::TermKind;
using rete::Terms;
using rete::Tuple;

constexpr std::string_view kAnyLiteral = "http://www.w3.org/2000/01/rdf-schema#Literal";

/// An XSD type whose values Retex does not read, so that a pattern says what is well-formed.
struct PatternType {
  std::string_view name;
  std::string_view primitive;
  std::string_view pattern;
};

constexpr std::string_view kNoColonName = R"([\p{L}_][\p{L}\p{M}\p{N}._-]*)";
constexpr std::array<PatternType, 14> kPatternTypes{{
    {"normalizedString", "string", "(?s).*"},
    {"token", "string", "(?s).*"},
    {"language", "string", "[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*"},
    {"NMTOKEN", "string", R"([\p{L}\p{M}\p{N}._:-]+)"},
    {"Name", "string", R"([\p{L}_:][\p{L}\p{M}\p{N}._:-]*)"},
    {"NCName", "string", kNoColonName},
    {"ID", "string", kNoColonName},
    {"IDREF", "string", kNoColonName},
    {"ENTITY", "string", kNoColonName},
    {"duration", "duration", R"(-?P(?=.)(\d+Y)?(\d+M)?(\d+D)?(T(?=.)(\d+H)?(\d+M)?(\d+(\.\d+)?S)?)?)"},
    {"dayTimeDuration", "duration", R"(-?P(?=.)(\d+D)?(T(?=.)(\d+H)?(\d+M)?(\d+(\.\d+)?S)?)?)"},
    {"yearMonthDuration", "duration", R"(-?P(?=.)(\d+Y)?(\d+M)?)"},
    {"hexBinary", "hexBinary", "(?:[0-9a-fA-F]{2})*+"},
    {"base64Binary", "base64Binary", R"([A-Za-z0-9+/\s]*+(=\s*){0,2})"},
}};

const PatternType* patternType(std::string_view datatype) {
  const auto* found = std::ranges::find(kPatternTypes, xsd::localName(datatype), &PatternType::name);
  return found == kPatternTypes.end() ? nullptr : found;
}

/// Equal for two datatypes that derive from the same primitive one.
std::string_view familyOf(std::string_view datatype) {
  if (xsd::isIntegerType(datatype)) return "decimal";
  if (const PatternType* type = patternType(datatype)) return type->primitive;
  const std::string_view name = xsd::localName(datatype);
  if (name == "dateTimeStamp") return "dateTime";
  return name.empty() ? datatype : name;
}

/// An unknown datatype takes any text.
bool isWellFormed(std::string_view text, std::string_view datatype) {
  const std::string_view family = familyOf(datatype);
  if (family == "decimal") return xsd::Decimal::of(text, datatype).has_value();
  if (family == "float" || family == "double" || family == "boolean") {
    return xsd::read(text, datatype).kind != TermKind::Literal;
  }
  if (rete::Moment::isMomentType(datatype)) return rete::Moment::read(text, datatype).has_value();
  const PatternType* type = patternType(datatype);
  return type == nullptr || matchWhole(type->pattern, xsd::trim(text)).has_value();
}

/// As in Jena, a blank node may stand for a value of any type.
bool hasDatatype(const Terms& terms, Tuple in) {
  const TermKind kind = terms.kind(in[0]);
  if (terms.kind(in[1]) != TermKind::Iri || kind == TermKind::Iri) return false;
  if (kind == TermKind::Blank) return true;
  const std::string_view wanted = terms.text(in[1]);
  if (kind == TermKind::Compound) return wanted == kAnyLiteral;
  const std::string text = terms.lexicalForm(in[0]);
  const std::string_view own = terms.datatype(in[0]);
  if (!isWellFormed(text, own)) return false;
  return wanted == kAnyLiteral || (familyOf(own) == familyOf(wanted) && isWellFormed(text, wanted));
}

bool isResource(const Terms& terms, Tuple in) {
  return terms.kind(in[0]) == TermKind::Iri || terms.kind(in[0]) == TermKind::Blank;
}

auto hasKind(TermKind kind) {
  return [kind](const Terms& terms, Tuple in) { return terms.kind(in[0]) == kind; };
}

}  // namespace

bool isNumeric(const Terms& terms, rete::Term term) {
  const TermKind kind = terms.kind(term);
  if (kind == TermKind::Literal) return xsd::Decimal::of(terms.text(term), terms.datatype(term)).has_value();
  return kind == TermKind::Integer || kind == TermKind::Float;
}

void addTypeTests(rete::Functors& functors) {
  // A compound passes neither of these two, as in Jena.
  functors["isLiteral"] = filter(1, [](const Terms& terms, Tuple in) {
    return !isResource(terms, in) && terms.kind(in[0]) != TermKind::Compound;
  });
  functors["notLiteral"] = filter(1, isResource);
  functors["isFunctor"] = filter(1, hasKind(TermKind::Compound));
  functors["notFunctor"] = filter(1, negated(hasKind(TermKind::Compound)));
  functors["isBNode"] = filter(1, hasKind(TermKind::Blank));
  functors["notBNode"] = filter(1, negated(hasKind(TermKind::Blank)));
  functors["isDType"] = test(2, hasDatatype);
  functors["notDType"] = test(2, negated(hasDatatype));
}

}  // namespace retex::builtins
