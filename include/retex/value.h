#pragma once

#include <concepts>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

namespace retex {

/// One argument of a fact. It owns its data and belongs to no engine.
class Value {
 public:
  enum class Kind : std::uint8_t {
    Integer,
    Float,
    Boolean,
    String,
    LangString,  ///< `"chat"@fr`
    Literal,     ///< Any other typed literal, such as an `xsd:dateTime`.
    Iri,
    Blank,
    Compound,  ///< Jena's functor: `pair(1, 2)`.
  };

  Value() = default;
  // Plain C++ values convert, so that a fact reads as `{"order", {1, "tea", 2.5}}`.
  // NOLINTBEGIN(google-explicit-constructor)
  template <std::signed_integral T>
  Value(T integer) : integer_(integer) {}
  Value(double number) : kind_(Kind::Float), float_(number) {}
  template <std::same_as<bool> T>
  Value(T truth) : kind_(Kind::Boolean), integer_(truth ? 1 : 0) {}
  Value(std::string text) : kind_(Kind::String), text_(std::move(text)) {}
  Value(const char* text) : Value(std::string(text)) {}
  // NOLINTEND(google-explicit-constructor)

  static Value iri(std::string iri);
  static Value blank(std::string label);
  static Value langString(std::string text, std::string language);
  /// XSD numbers, booleans and strings get their own kind. A number keeps its spelling and datatype for printing.
  static Value literal(std::string lexicalForm, std::string datatypeIri);
  static Value compound(std::string name, std::vector<Value> arguments);
  /// What an answer of SPARQL has for a variable without a value. It is a `Compound`, and prints as nothing.
  static Value unbound();

  [[nodiscard]] Kind kind() const { return kind_; }
  [[nodiscard]] bool isUnbound() const;
  /// These three throw `Error` for another kind. `asFloat` also takes an integer.
  [[nodiscard]] std::int64_t asInteger() const;
  [[nodiscard]] double asFloat() const;
  [[nodiscard]] bool asBoolean() const;
  /// A string's text, an IRI, a blank node's label, a compound's name, or the lexical form that `literal` was given.
  [[nodiscard]] const std::string& text() const { return text_; }
  /// A `LangString`'s language, or the datatype that `literal` was given.
  [[nodiscard]] const std::string& tag() const { return tag_; }
  [[nodiscard]] const std::vector<Value>& arguments() const { return arguments_; }

  /// As an argument in a fact line: `1`, `"tea"`, `<urn:a>`.
  [[nodiscard]] std::string toString() const;
  /// Numbers compare by value: `2 == 2.0`.
  friend bool operator==(const Value& left, const Value& right);

 private:
  Kind kind_ = Kind::Integer;
  std::int64_t integer_ = 0;
  double float_ = 0;
  std::string text_;
  std::string tag_;
  std::vector<Value> arguments_;
};

/// A row of a relation, a triple, or a call of an external.
struct Fact {
  std::string relation;  ///< Empty for a triple.
  std::vector<Value> arguments;

  static Fact triple(Value subject, Value predicate, Value object);
  /// A fact line, full stop included.
  [[nodiscard]] std::string toString() const;
  friend bool operator==(const Fact& left, const Fact& right) = default;
};

}  // namespace retex
