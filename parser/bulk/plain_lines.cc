#include "parser/bulk/plain_lines.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "parser/text/characters.h"
#include "rete/terms/byte_lanes.h"
#include "rete/terms/iri.h"
#include "rete/terms/xsd.h"

namespace retex::parser {
namespace {

using rete::ByteLanes;
using rete::ColumnType;
using rete::Term;
using GapKind = Piece::Gap::Kind;

/// The first byte from `at` on that `stops`, which a line end does.
template <class Stops>
const char* findStop(const char* at, Stops stops) {
  for (;; at += rete::kLanes) {
    if (const unsigned bits = rete::bitsOf(stops(rete::lanesAt(at))); bits != 0) return at + std::countr_zero(bits);
  }
}

/// No term unless `digits` are the plain form of an integer that needs no entry in the dictionary.
Term inlineNatural(std::string_view digits) {
  constexpr std::size_t kMostDigits = 8;
  if (digits.empty() || digits.size() > kMostDigits || (digits[0] == '0' && digits.size() > 1)) return {};
  std::int64_t value = 0;
  for (const char c : digits) {
    if (!isDigit(c)) return {};
    value = value * 10 + (c - '0');
  }
  return Term::fitsInline(value) ? Term::inlineInteger(value) : Term();
}

/// No function moves the cursor past a line end. Those that give false leave it anywhere in the line.
class PlainScanner {
 public:
  PlainScanner(Piece& piece, LineSyntax syntax, const rete::Schema& schema)
      : piece_(piece), terms_(piece.block.terms), syntax_(syntax), schema_(schema) {}

  /// `text` is followed by `kLanes` bytes that may be read.
  void scan(std::string_view text, bool isUtf8) {
    const auto needsNoDecoding = [isUtf8](std::string_view part) {
      return isPlainAscii(part) ||
             (isUtf8 && part.find('\0') == std::string_view::npos && validUtf8Length(part) == part.size());
    };
    const bool decoded = needsNoDecoding(text);
    const bool mayBePlain = syntax_ != LineSyntax::Facts || !schema_.hasPredicates();
    std::uint32_t number = 0;
    for (at_ = text.data(); at_ != text.data() + text.size(); ++at_) {
      ++number;
      const char* const start = at_;
      const std::size_t termCount = terms_.size();
      const std::size_t gapCount = piece_.gaps.size();
      const std::size_t repeatCount = piece_.repeats.size();
      if (mayBePlain && (decoded || needsNoDecoding({start, lineEnd()})) && takeLine()) continue;
      at_ = lineEnd();
      terms_.resize(termCount);
      piece_.gaps.resize(gapCount);
      piece_.repeats.resize(repeatCount);
      above_ = {};
      piece_.gaps.push_back(
          {.text = {start, at_}, .place = static_cast<std::uint32_t>(piece_.block.facts.size()), .number = number});
    }
    piece_.lineCount = number;
  }

 private:
  /// The IRI that a column had last. Sorted files repeat it line after line.
  struct Above {
    std::string_view iri;
    std::uint32_t place = 0;
  };

  [[nodiscard]] const char* lineEnd() const {
    return findStop(at_, [](ByteLanes bytes) { return bytes == '\n'; });
  }
  bool accept(char c) {
    if (*at_ != c) return false;
    ++at_;
    return true;
  }
  template <class Test>
  std::string_view takeWhile(Test test) {
    const char* const start = at_;
    const char* end = start;
    while (test(*end)) ++end;
    at_ = end;
    return {start, end};
  }
  bool skipSpaces() {
    return !takeWhile([](char c) { return c == ' ' || c == '\t'; }).empty();
  }

  bool takeLine() {
    skipSpaces();
    if (*at_ == '#') at_ = lineEnd();
    if (*at_ == '\n') return true;
    const auto first = static_cast<std::uint32_t>(terms_.size());
    const bool isTriple = syntax_ != LineSyntax::Facts || !isLetter(*at_);
    if (!(isTriple ? takeTriple() : takeRelation()) || !accept('.') || *at_ != '\n') return false;
    piece_.block.facts.push_back(
        {isTriple ? nullptr : relation_, first, static_cast<std::uint32_t>(terms_.size()) - first});
    return true;
  }

  bool takeTriple() {
    if (!takeResource(0) || !skipSpaces() || !takeIri(1) || !skipSpaces()) return false;
    if (!(*at_ == '"' ? takeLiteral(true) : takeResource(2)) || !skipSpaces()) return false;
    if (syntax_ != LineSyntax::NQuads || *at_ == '.') return true;
    return !(*at_ == '<' ? iriText() : labelText()).empty() && skipSpaces();
  }

  bool takeRelation() {
    const std::string_view name = takeWhile(isNameCharacter);
    if (relation_ == nullptr || relation_->name != name) relation_ = schema_.find(name);
    if (relation_ == nullptr || relation_->external || relation_->valued || !relation_->types.empty()) return false;
    const std::vector<rete::Column>& columns = relation_->columns;
    for (std::size_t column = 0; column < columns.size(); ++column) {
      if (!accept(column == 0 ? '(' : ',')) return false;
      skipSpaces();
      if (!takeValue(column, columns[column].type)) return false;
    }
    return !columns.empty() && accept(')');
  }

  bool takeValue(std::size_t column, ColumnType type) {
    const auto takes = [type](ColumnType wanted) { return type == wanted || type == ColumnType::Any; };
    if (*at_ == '"') return takes(ColumnType::String) && takeLiteral(type == ColumnType::Any);
    if (*at_ == '<' || *at_ == '_') return takes(ColumnType::Iri) && takeResource(column);
    if (isLetter(*at_)) {
      const std::string_view word = takeWhile(isLetter);
      return takes(ColumnType::Bool) && (word == "true" || word == "false") && addGap(GapKind::Truth, word);
    }
    // So few digits cannot be out of range.
    constexpr std::ptrdiff_t kLongestNumber = 18;
    const char* const start = at_;
    accept('-');
    if (takeWhile(isDigit).empty()) return false;
    const bool hasPoint = accept('.');
    if ((hasPoint && takeWhile(isDigit).empty()) || at_ - start > kLongestNumber) return false;
    if (!takes(hasPoint ? ColumnType::Float : ColumnType::Int)) return false;
    return addIfInline({start, at_}) || addGap(GapKind::Number, {start, at_});
  }

  /// Empty unless an absolute IRI with no escape is next.
  std::string_view iriText() {
    if (!accept('<')) return {};
    const std::string_view iri(at_, findStop(at_, [](ByteLanes bytes) { return rete::forbiddenInIri(bytes); }));
    const bool isAbsolute = std::memcmp(at_, "http:", 5) == 0 || !rete::schemeOf(iri).empty();
    at_ += iri.size();
    return isAbsolute && accept('>') ? iri : std::string_view();
  }

  std::string_view labelText() {
    if (!accept('_') || !accept(':') || *at_ == '-') return {};
    return takeWhile([](char c) { return isLetterOrDigit(c) || c == '_' || c == '-'; });
  }

  bool takeResource(std::size_t column) {
    if (*at_ == '<') return takeIri(column);
    const std::string_view label = labelText();
    return !label.empty() && addGap(GapKind::Blank, label);
  }

  bool takeIri(std::size_t column) {
    const std::string_view iri = iriText();
    if (iri.empty()) return false;
    if (column >= above_.size()) return addGap(GapKind::Iri, iri);
    Above& above = above_[column];
    const auto place = static_cast<std::uint32_t>(terms_.size());
    if (above.iri != iri) {
      above = {iri, place};
      return addGap(GapKind::Iri, iri);
    }
    piece_.repeats.push_back({place, above.place});
    terms_.emplace_back();
    return true;
  }

  bool takeLiteral(bool mayHaveType) {
    ++at_;
    const std::string_view text(
        at_, findStop(at_, [](ByteLanes bytes) { return (bytes == '"') | (bytes == '\\') | (bytes == '\n'); }));
    at_ += text.size();
    if (!accept('"')) return false;
    if (accept('@')) {
      const char* const start = at_;
      if (takeWhile(isLetter).empty()) return false;
      while (accept('-')) {
        if (takeWhile(isLetterOrDigit).empty()) return false;
      }
      return addGap(GapKind::LangString, text, {start, at_});
    }
    if (!accept('^')) return addGap(GapKind::String, text);
    if (!mayHaveType || !accept('^')) return false;
    const std::string_view datatype = iriText();
    if (datatype.empty()) return false;
    if (datatype == rete::xsd::kString) return addGap(GapKind::String, text);
    return (datatype == rete::xsd::kInteger && addIfInline(text)) || addGap(GapKind::Literal, text, datatype);
  }

  bool addIfInline(std::string_view digits) {
    const Term term = inlineNatural(digits);
    if (term) terms_.push_back(term);
    return static_cast<bool>(term);
  }

  /// Always true.
  bool addGap(GapKind kind, std::string_view text, std::string_view tag = {}) {
    piece_.gaps.emplace_back() = {text, tag, kind, static_cast<std::uint32_t>(terms_.size())};
    terms_.emplace_back();
    return true;
  }

  Piece& piece_;
  std::vector<Term>& terms_;
  LineSyntax syntax_;
  const rete::Schema& schema_;
  const char* at_ = nullptr;
  const rete::Declaration* relation_ = nullptr;  ///< The last that was named.
  std::array<Above, 2> above_;
};

}  // namespace

void scanPlainLines(Piece& piece, LineSyntax syntax, const rete::Schema& schema, bool isUtf8) {
  piece.block.clear();
  piece.gaps.clear();
  piece.repeats.clear();
  const std::size_t size = piece.text.size();
  piece.text.append(rete::kLanes, '\n');
  PlainScanner(piece, syntax, schema).scan({piece.text.data(), size}, isUtf8);
  piece.text.resize(size);
}

}  // namespace retex::parser
