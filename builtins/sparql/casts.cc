#include <cmath>
#include <string>

#include "builtins/sparql/functions.h"
#include "builtins/sparql/number.h"
#include "rete/terms/moment.h"

namespace retex::builtins::sparql {
namespace {

/// A string is read as the datatype, and a boolean is 0 or 1.
std::optional<Number> numberToCast(Terms& terms, Term value, std::string_view datatype) {
  const TermKind kind = terms.kind(value);
  if (kind == TermKind::Boolean) return Number{.digits = terms.asBoolean(value) ? 1 : 0};
  return Number::of(terms, kind == TermKind::String ? terms.literal(terms.text(value), datatype) : value);
}

Term castToBoolean(Terms& terms, Term value) {
  if (terms.kind(value) == TermKind::String) value = terms.literal(terms.text(value), rete::xsd::kBoolean);
  if (terms.kind(value) == TermKind::Boolean) return value.withSpelling(0);
  const std::optional<Number> number = Number::of(terms, value);
  return number ? terms.boolean(number->digits != 0 || std::abs(number->real) > 0) : Term();
}

Term castToNumber(Terms& terms, Term value, std::string_view datatype) {
  const std::optional<Number> given = numberToCast(terms, value, datatype);
  const std::optional<Number> number = given ? given->as(numberType(terms, terms.literal("1", datatype))) : given;
  const Term result = number ? number->toTerm(terms) : Term();
  if (!result || terms.datatype(result) == datatype) return result;
  const Term narrowed = terms.literal(terms.lexicalForm(result), datatype);
  return isNumeric(terms, narrowed) ? narrowed : Term();
}

/// A date and a time are the parts of a `dateTime`, and a date starts at midnight.
std::string momentAs(std::string_view form, const rete::Moment& moment, std::string_view type) {
  const std::string zone(zoneOf(moment, form));
  const std::size_t end = form.size() - zone.size();
  if (moment.type == "date" && type == "dateTime") return std::string(form.substr(0, end)) + "T00:00:00" + zone;
  if (moment.type == "dateTime" && type == "date") return std::string(form.substr(0, form.find('T'))) + zone;
  if (moment.type == "dateTime" && type == "time") return std::string(form.substr(form.find('T') + 1));
  return std::string(form);
}

Term castToMoment(Terms& terms, Term value, std::string_view datatype) {
  const TermKind kind = terms.kind(value);
  if (kind != TermKind::String && kind != TermKind::Literal) return {};
  std::string form(rete::xsd::trim(terms.text(value)));
  if (kind == TermKind::Literal) {
    const std::optional<rete::Moment> moment = rete::Moment::read(form, terms.datatype(value));
    if (!moment) return {};
    form = momentAs(form, *moment, rete::xsd::localName(datatype));
  }
  return rete::Moment::read(form, datatype) ? terms.literal(form, datatype) : Term();
}

}  // namespace

Term cast(Terms& terms, Term value, std::string_view datatype) {
  if (datatype == rete::xsd::kString) {
    const std::optional<std::string> text = stringOf(terms, value);
    return text ? terms.string(*text) : Term();
  }
  if (datatype == rete::xsd::kBoolean) return castToBoolean(terms, value);
  return (rete::Moment::isMomentType(datatype) ? castToMoment : castToNumber)(terms, value, datatype);
}

}  // namespace retex::builtins::sparql
