#include "rete/terms/terms.h"

#include <fmt/format.h>

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <boost/unordered/unordered_flat_map.hpp>
#include <cmath>
#include <cstring>
#include <limits>
#include <vector>

#include "rete/terms/intern_table.h"
#include "rete/terms/vocabulary.h"
#include "rete/terms/xsd.h"
#include "retex/error.h"

// How each kind is a key of the intern table:
//
//   kind               bytes                            extra
//   Integer, Float     the number                       0
//   Boolean            none                             0 or 1
//   String, Iri, Blank the text                         0
//   LangString         the text                         the language in lower case, as a string term
//   Literal            the lexical form                 the datatype, as an IRI term
//   Compound           name and arguments, unspelt      how deep it nests
//
// Spelling 0 is the plain form. Spelling 1 is the plain float with an integer's value. The others are listed in
// `Dictionary::spellings`.
namespace retex::rete {
namespace {

using Key = InternTable::Key;

constexpr unsigned kPlainFloat = 1;
constexpr unsigned kFirstListedSpelling = 2;

template <typename Number>
std::string_view bytesOf(const Number& number) {
  return {reinterpret_cast<const char*>(&number), sizeof number};
}

template <typename Number>
Number numberIn(const Key& key) {
  Number number;
  std::memcpy(&number, key.bytes.data(), sizeof number);
  return number;
}

/// A compound's name, then its arguments.
Tuple partsIn(const Key& key) {
  return {reinterpret_cast<const Term*>(key.bytes.data()), key.bytes.size() / sizeof(Term)};
}

/// The keys of a compound: the one that decides its value, and the one that keeps its arguments' spellings.
class CompoundKeys {
 public:
  CompoundKeys(const InternTable& table, Term name, Tuple arguments) : exact_{name} {
    exact_.insert(exact_.end(), arguments.begin(), arguments.end());
    for (const Term part : exact_) {
      plain_.push_back(part.withSpelling(0));
      if (part.isInline()) continue;
      const Key key = table.at(part.value());
      if (key.kind == TermKind::Compound) depth_ = std::max(depth_, key.extra + 1);
    }
  }

  [[nodiscard]] std::uint32_t depth() const { return depth_; }
  [[nodiscard]] bool spelt() const { return plain().bytes != exact().bytes; }
  [[nodiscard]] Key plain() const { return keyOf(plain_); }
  [[nodiscard]] Key exact() const { return keyOf(exact_); }

 private:
  using Parts = boost::container::small_vector<Term, 8>;

  [[nodiscard]] Key keyOf(const Parts& parts) const {
    return {TermKind::Compound, {reinterpret_cast<const char*>(parts.data()), parts.size() * sizeof(Term)}, depth_};
  }

  Parts exact_;
  Parts plain_;
  std::uint32_t depth_ = 1;
};

}  // namespace

std::string foldCase(std::string_view text) {
  std::string folded(text);
  for (std::size_t at = 0; at < folded.size(); ++at) {
    const auto byte = static_cast<unsigned char>(folded[at]);
    const bool accented = at > 0 && folded[at - 1] == '\xC3' && byte >= 0x80 && byte <= 0x9E && byte != 0x97;
    if (accented || (byte >= 'A' && byte <= 'Z')) folded[at] = static_cast<char>(byte + 0x20);
  }
  return folded;
}

class Terms::Dictionary {
 public:
  struct Spelling {
    /// The key as it was written: a number or boolean as a `Literal`, or a `LangString` or compound left unfolded.
    std::uint32_t written = 0;
    TermKind kind = TermKind::Literal;
  };

  Term intern(const Key& key) { return Term::fromBits(table.intern(key)); }
  [[nodiscard]] Term find(const Key& key) const { return Term::fromBits(table.find(key)); }
  [[nodiscard]] Key keyOf(Term term) const { return table.at(term.value()); }

  [[nodiscard]] const Spelling* spellingOf(Term term) const {
    if (term.spelling() < kFirstListedSpelling) return nullptr;
    const auto found = spellings.find(term.bits());
    return found == spellings.end() ? nullptr : &found->second;
  }

  [[nodiscard]] Key writtenKeyOf(Term term) const {
    const Spelling* spelling = spellingOf(term);
    return table.at(spelling != nullptr ? spelling->written : term.value());
  }

  /// `plain` with the spelling that stands for `written`, or as it is if its value has no spelling left.
  Term spell(Term plain, const Key& written, TermKind kind) {
    const std::uint32_t index = table.intern(written);
    for (unsigned number = kFirstListedSpelling; number < Term::kSpellings; ++number) {
      const Term spelt = plain.withSpelling(number);
      if (spellings.try_emplace(spelt.bits(), Spelling{index, kind}).first->second.written == index) return spelt;
    }
    return plain;
  }

  InternTable table;
  boost::unordered_flat_map<std::uint32_t, Spelling> spellings;  ///< By the bits of the spelt term.
};

Terms::Terms() : dictionary_(std::make_unique<Dictionary>()) {}
Terms::~Terms() = default;

Term Terms::largeInteger(std::int64_t value) { return dictionary_->intern({TermKind::Integer, bytesOf(value)}); }

Term Terms::floating(double value) {
  if (const auto whole = xsd::exactInteger(value)) return integer(*whole).withSpelling(kPlainFloat);
  if (std::isnan(value)) value = std::numeric_limits<double>::quiet_NaN();
  return dictionary_->intern({TermKind::Float, bytesOf(value)});
}

Term Terms::boolean(bool value) { return dictionary_->intern({TermKind::Boolean, {}, value ? 1U : 0U}); }
Term Terms::string(std::string_view text) { return dictionary_->intern({TermKind::String, text}); }
Term Terms::iri(std::string_view iri) { return dictionary_->intern({TermKind::Iri, iri}); }
Term Terms::blank(std::string_view label) { return dictionary_->intern({TermKind::Blank, label}); }

Term Terms::langString(std::string_view text, std::string_view language) {
  if (language.empty()) return string(text);
  std::string folded(language);
  for (char& c : folded) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  const Term plain = dictionary_->intern({TermKind::LangString, text, string(folded).value()});
  if (folded == language) return plain;
  return dictionary_->spell(plain, {TermKind::LangString, text, string(language).value()}, TermKind::LangString);
}

Term Terms::name(std::string_view text) {
  const std::string folded = foldCase(text);
  const std::uint32_t type = iri(kNameDatatype).value();
  const Term plain = dictionary_->intern({TermKind::Literal, folded, type});
  return folded == text ? plain : dictionary_->spell(plain, {TermKind::Literal, text, type}, TermKind::Literal);
}

Term Terms::literal(std::string_view lexicalForm, std::string_view datatypeIri) {
  if (datatypeIri == kNameDatatype) return name(lexicalForm);
  const xsd::Reading reading = xsd::read(lexicalForm, datatypeIri);
  Term plain;
  switch (reading.kind) {
    case TermKind::String:
      return string(lexicalForm);
    case TermKind::Integer:
      plain = integer(reading.integer);
      break;
    case TermKind::Float:
      plain = floating(reading.number);
      break;
    case TermKind::Boolean:
      plain = boolean(reading.integer != 0);
      break;
    default:
      return dictionary_->intern({TermKind::Literal, lexicalForm, iri(datatypeIri).value()});
  }
  if (datatype(plain) == datatypeIri && this->lexicalForm(plain) == lexicalForm) return plain;
  return dictionary_->spell(plain, {TermKind::Literal, lexicalForm, iri(datatypeIri).value()}, reading.kind);
}

Term Terms::compound(Term name, Tuple arguments) {
  const CompoundKeys keys(dictionary_->table, name, arguments);
  if (keys.depth() > kMaxDepth) {
    throw Error(fmt::format("the compound '{}' nests more than {} deep", text(name), kMaxDepth));
  }
  const Term plain = dictionary_->intern(keys.plain());
  return keys.spelt() ? dictionary_->spell(plain, keys.exact(), TermKind::Compound) : plain;
}

Term Terms::findIri(std::string_view iri) const { return dictionary_->find({TermKind::Iri, iri}); }
Term Terms::findBlank(std::string_view label) const { return dictionary_->find({TermKind::Blank, label}); }

Term Terms::findCompound(Term name, Tuple arguments) const {
  return dictionary_->find(CompoundKeys(dictionary_->table, name, arguments).plain());
}

TermKind Terms::kind(Term term) const {
  if (term.spelling() == kPlainFloat) return TermKind::Float;
  if (const auto* spelling = dictionary_->spellingOf(term)) return spelling->kind;
  return term.isInline() ? TermKind::Integer : dictionary_->table.kindAt(term.value());
}

std::optional<std::int64_t> Terms::wholeValue(Term term) const {
  if (term.isInline()) return term.inlineValue();
  const Key key = dictionary_->keyOf(term);
  if (key.kind != TermKind::Integer) return std::nullopt;
  return numberIn<std::int64_t>(key);
}

std::int64_t Terms::asInteger(Term term) const {
  return term.isInline() ? term.inlineValue() : numberIn<std::int64_t>(dictionary_->keyOf(term));
}

double Terms::asFloat(Term term) const {
  const auto whole = wholeValue(term);
  return whole ? static_cast<double>(*whole) : numberIn<double>(dictionary_->keyOf(term));
}

bool Terms::asBoolean(Term term) const { return dictionary_->keyOf(term).extra != 0; }
Term Terms::compoundName(Term term) const { return partsIn(dictionary_->keyOf(term)).front(); }
Tuple Terms::arguments(Term term) const { return partsIn(dictionary_->writtenKeyOf(term)).subspan(1); }
std::string_view Terms::text(Term term) const { return dictionary_->keyOf(term).bytes; }

unsigned Terms::depth(Term term) const { return kind(term) == TermKind::Compound ? dictionary_->keyOf(term).extra : 0; }
bool Terms::isName(Term term) const {
  return term && kind(term) == TermKind::Literal && datatype(term) == kNameDatatype;
}

bool Terms::isCompound(Term term, std::string_view name) const {
  return term && kind(term) == TermKind::Compound && text(compoundName(term)) == name;
}

std::string_view Terms::language(Term term) const {
  if (kind(term) != TermKind::LangString) return {};
  return dictionary_->table.at(dictionary_->writtenKeyOf(term).extra).bytes;
}

std::string Terms::lexicalForm(Term term) const {
  if (const auto* spelling = dictionary_->spellingOf(term)) {
    return std::string(dictionary_->table.at(spelling->written).bytes);
  }
  switch (kind(term)) {
    case TermKind::Integer:
      return std::to_string(asInteger(term));
    case TermKind::Float:
      return xsd::floatForm(asFloat(term));
    case TermKind::Boolean:
      return asBoolean(term) ? "true" : "false";
    default:
      return std::string(text(term));
  }
}

std::string_view Terms::datatype(Term term) const {
  const auto writtenOr = [&](std::string_view plain) {
    const auto* spelling = dictionary_->spellingOf(term);
    return spelling != nullptr ? dictionary_->table.at(dictionary_->table.at(spelling->written).extra).bytes : plain;
  };
  switch (kind(term)) {
    case TermKind::Integer:
      return writtenOr(xsd::kInteger);
    case TermKind::Float:
      return writtenOr(xsd::kDouble);
    case TermKind::Boolean:
      return writtenOr(xsd::kBoolean);
    case TermKind::String:
      return xsd::kString;
    case TermKind::LangString:
      return xsd::kLangString;
    case TermKind::Literal:
      return dictionary_->table.at(dictionary_->keyOf(term).extra).bytes;
    default:
      return {};
  }
}

Term Terms::intern(const Value& value) {
  switch (value.kind()) {
    case TermKind::String:
      return string(value.text());
    case TermKind::LangString:
      return langString(value.text(), value.tag());
    case TermKind::Iri:
      return iri(value.text());
    case TermKind::Blank:
      return blank(value.text());
    case TermKind::Compound: {
      std::vector<Term> parts;
      parts.reserve(value.arguments().size());
      for (const Value& argument : value.arguments()) parts.push_back(intern(argument));
      return compound(string(value.text()), parts);
    }
    default:
      if (value.kind() == TermKind::Literal || !value.tag().empty()) return literal(value.text(), value.tag());
      if (value.kind() == TermKind::Boolean) return boolean(value.asBoolean());
      return value.kind() == TermKind::Float ? floating(value.asFloat()) : integer(value.asInteger());
  }
}

Value Terms::toValue(Term term) const {
  const TermKind termKind = kind(term);
  switch (termKind) {
    case TermKind::String:
      return std::string(text(term));
    case TermKind::LangString:
      return Value::langString(std::string(text(term)), std::string(language(term)));
    case TermKind::Iri:
      return Value::iri(std::string(text(term)));
    case TermKind::Blank:
      return Value::blank(std::string(text(term)));
    case TermKind::Compound: {
      std::vector<Value> values;
      for (const Term argument : arguments(term)) values.push_back(toValue(argument));
      return Value::compound(std::string(text(compoundName(term))), std::move(values));
    }
    default:
      if (termKind == TermKind::Literal || dictionary_->spellingOf(term) != nullptr) {
        return Value::literal(lexicalForm(term), std::string(datatype(term)));
      }
      if (termKind == TermKind::Boolean) return asBoolean(term);
      return termKind == TermKind::Float ? Value(asFloat(term)) : Value(asInteger(term));
  }
}

InternTable& Terms::table() { return dictionary_->table; }
const InternTable& Terms::table() const { return dictionary_->table; }

std::size_t Terms::size() const { return dictionary_->table.size(); }

void Terms::collect(const std::function<void(const Marker& mark)>& markRoots) {
  InternTable& table = dictionary_->table;
  std::vector<bool> live(table.indexBound());
  decltype(dictionary_->spellings) liveSpellings;
  Marker mark = [&](Term term) {
    const auto* spelling = dictionary_->spellingOf(term);
    if (spelling != nullptr && liveSpellings.emplace(term.bits(), *spelling).second) {
      mark(Term::fromBits(spelling->written));
    }
    if (!term || term.isInline() || term.value() >= live.size() || live[term.value()]) return;
    live[term.value()] = true;
    const Key key = table.at(term.value());
    if (key.kind == TermKind::Compound) std::ranges::for_each(partsIn(key), std::cref(mark));
    if (key.kind == TermKind::Literal || key.kind == TermKind::LangString) live[key.extra] = true;
  };
  markRoots(mark);
  table.keepOnly(live);
  dictionary_->spellings = std::move(liveSpellings);
}

}  // namespace retex::rete
