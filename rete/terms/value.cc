#include "retex/value.h"

#include <boost/algorithm/string/predicate.hpp>
#include <cmath>
#include <locale>

#include "rete/terms/print.h"
#include "rete/terms/terms.h"
#include "rete/terms/vocabulary.h"
#include "rete/terms/xsd.h"
#include "retex/error.h"
#include "retex/extension.h"

namespace retex {

Value Value::iri(std::string iri) {
  Value value(std::move(iri));
  value.kind_ = Kind::Iri;
  return value;
}

Value Value::blank(std::string label) {
  Value value(std::move(label));
  value.kind_ = Kind::Blank;
  return value;
}

Value Value::langString(std::string text, std::string language) {
  Value value(std::move(text));
  if (!language.empty()) value.kind_ = Kind::LangString;
  value.tag_ = std::move(language);
  return value;
}

Value Value::literal(std::string lexicalForm, std::string datatypeIri) {
  const rete::xsd::Reading reading = rete::xsd::read(lexicalForm, datatypeIri);
  Value value(std::move(lexicalForm));
  value.kind_ = reading.kind;
  value.integer_ = reading.integer;
  value.float_ = reading.number;
  if (reading.kind != Kind::String) value.tag_ = std::move(datatypeIri);
  return value;
}

Value Value::compound(std::string name, std::vector<Value> arguments) {
  Value value(std::move(name));
  value.kind_ = Kind::Compound;
  value.arguments_ = std::move(arguments);
  return value;
}

Value Value::unbound() { return compound(std::string(rete::kUnboundName), {}); }

bool Value::isUnbound() const { return kind_ == Kind::Compound && text_ == rete::kUnboundName; }

std::int64_t Value::asInteger() const {
  if (kind_ != Kind::Integer) throw Error(toString() + " is not an integer");
  return integer_;
}

double Value::asFloat() const {
  if (kind_ == Kind::Integer) return static_cast<double>(integer_);
  if (kind_ != Kind::Float) throw Error(toString() + " is not a number");
  return float_;
}

bool Value::asBoolean() const {
  if (kind_ != Kind::Boolean) throw Error(toString() + " is not a boolean");
  return integer_ != 0;
}

// Values print through a dictionary of their own, so that there is one printer.
std::string Value::toString() const {
  if (isUnbound()) return {};
  rete::Terms terms;
  return rete::printTerm(terms, terms.intern(*this));
}

bool operator==(const Value& left, const Value& right) {
  using Kind = Value::Kind;
  if (left.kind_ == Kind::Integer && right.kind_ == Kind::Float) {
    return rete::xsd::exactInteger(right.float_) == left.integer_;
  }
  if (left.kind_ == Kind::Float && right.kind_ == Kind::Integer) return right == left;
  if (left.kind_ != right.kind_) return false;
  switch (left.kind_) {
    case Kind::Integer:
    case Kind::Boolean:
      return left.integer_ == right.integer_;
    case Kind::Float:
      // NaN equals itself, as it does in a fact.
      return left.float_ == right.float_ || (std::isnan(left.float_) && std::isnan(right.float_));
    case Kind::LangString:
      return left.text_ == right.text_ && boost::iequals(left.tag_, right.tag_, std::locale::classic());
    default:
      return left.text_ == right.text_ && left.tag_ == right.tag_ && left.arguments_ == right.arguments_;
  }
}

Fact Fact::triple(Value subject, Value predicate, Value object) {
  return {{}, {std::move(subject), std::move(predicate), std::move(object)}};
}

std::string Fact::toString() const {
  rete::Terms terms;
  std::vector<rete::Term> row;
  row.reserve(arguments.size());
  for (const Value& argument : arguments) row.push_back(terms.intern(argument));
  return rete::printFact(terms, relation, row);
}

std::string Call::toString() const {
  Fact fact{name, inputs};
  fact.arguments.insert(fact.arguments.end(), outputs.begin(), outputs.end());
  return fact.toString();
}

}  // namespace retex
