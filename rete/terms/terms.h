#pragma once

#include <compare>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "rete/terms/term.h"
#include "retex/value.h"

namespace retex::rete {

class InternTable;

using TermKind = Value::Kind;

/// In lower case, for the letters of ASCII and Latin-1.
std::string foldCase(std::string_view text);

/// The dictionary between values and `Term`s. Views that it gives stay valid until the next `collect`.
///
/// Numbers of every XSD type intern by value, so `2`, `2.0` and `"02"^^xsd:long` are equal terms, and each keeps its
/// kind, lexical form and datatype in its spelling. A value with more spellings than a term can name gets the plain
/// one of its kind. A number that 64 bits cannot hold, and an ill-formed one, is a `Literal`.
/// Booleans, the case of language tags and the arguments of compounds have spellings in the same way.
/// Whatever makes a term throws `Error` when the dictionary is full.
class Terms {
 public:
  /// `compound` throws `Error` for deeper nesting, so recursion over a term is safe.
  static constexpr unsigned kMaxDepth = 1000;

  Terms();
  Terms(const Terms&) = delete;
  Terms& operator=(const Terms&) = delete;
  ~Terms();

  Term integer(std::int64_t value) {
    return Term::fitsInline(value) ? Term::inlineInteger(value) : largeInteger(value);
  }
  Term floating(double value);
  Term boolean(bool value);
  Term string(std::string_view text);
  Term langString(std::string_view text, std::string_view language);
  Term literal(std::string_view lexicalForm, std::string_view datatypeIri);
  /// A literal of `kNameDatatype`. Its `text` is folded, and its lexical form is as it was spelt.
  Term name(std::string_view text);
  Term iri(std::string_view iri);
  Term blank(std::string_view label);
  /// `name` is a string term.
  Term compound(Term name, Tuple arguments);

  /// These give no term where the others would make one.
  [[nodiscard]] Term findIri(std::string_view iri) const;
  [[nodiscard]] Term findBlank(std::string_view label) const;
  [[nodiscard]] Term findCompound(Term name, Tuple arguments) const;

  [[nodiscard]] TermKind kind(Term term) const;
  /// The value of an integer, or of a float that equals one. Takes any term.
  [[nodiscard]] std::optional<std::int64_t> wholeValue(Term term) const;
  /// Each needs a term of its kind. `asFloat` also takes an integer.
  [[nodiscard]] std::int64_t asInteger(Term term) const;
  [[nodiscard]] double asFloat(Term term) const;
  [[nodiscard]] bool asBoolean(Term term) const;
  [[nodiscard]] Term compoundName(Term term) const;
  [[nodiscard]] Tuple arguments(Term term) const;
  /// These take any term. The depth of one that is no compound is 0.
  [[nodiscard]] unsigned depth(Term term) const;
  [[nodiscard]] bool isName(Term term) const;
  [[nodiscard]] bool isCompound(Term term, std::string_view name) const;
  [[nodiscard]] std::string_view language(Term term) const;
  /// Of a string, an IRI, a blank node, a `LangString` or a `Literal`.
  [[nodiscard]] std::string_view text(Term term) const;
  /// Of any literal, as it was spelt.
  [[nodiscard]] std::string lexicalForm(Term term) const;
  [[nodiscard]] std::string_view datatype(Term term) const;

  /// A total order that depends on values alone: numbers by size, text by code point, date-times by instant.
  [[nodiscard]] std::strong_ordering compare(Term left, Term right) const;
  [[nodiscard]] std::strong_ordering compare(Tuple left, Tuple right) const;
  /// Unordered unless both are numbers other than NaN. Integers and decimals that are too long for their kind count.
  [[nodiscard]] std::partial_ordering compareNumbers(Term left, Term right) const;

  Term intern(const Value& value);
  [[nodiscard]] Value toValue(Term term) const;

  /// For work in bulk. The key of a string or an IRI is its kind and its text, and its index is its term.
  [[nodiscard]] InternTable& table();
  [[nodiscard]] const InternTable& table() const;

  /// How many terms are stored.
  [[nodiscard]] std::size_t size() const;
  using Marker = std::function<void(Term)>;
  /// Frees every term that `markRoots` does not reach. The others keep their bits.
  /// Mark small integers too: their spellings are stored.
  void collect(const std::function<void(const Marker& mark)>& markRoots);

 private:
  Term largeInteger(std::int64_t value);

  class Dictionary;
  std::unique_ptr<Dictionary> dictionary_;
};

}  // namespace retex::rete
