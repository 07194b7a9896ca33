#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>

#include "builtins/topics.h"
#include "rete/base/utf8.h"

// The functions on text of weighted rules. They count code points, from 0.
namespace retex::builtins {
namespace {

/// The first operand. The others must be whole numbers.
std::string_view subjectOf(const rete::Terms& terms, std::string_view functor, rete::Tuple operands) {
  const rete::TermKind kind = terms.kind(operands[0]);
  if (kind != rete::TermKind::String && kind != rete::TermKind::LangString) {
    throw rete::EvaluationError("a value that is no text in " + printOperation(terms, functor, operands));
  }
  for (const rete::Term operand : operands.subspan(1)) {
    if (terms.wholeValue(operand)) continue;
    throw rete::EvaluationError("a value that is no integer in " + printOperation(terms, functor, operands));
  }
  return terms.text(operands[0]);
}

/// The bytes that the first `count` characters take, or `npos` if there are not so many.
std::size_t bytesOfFirst(std::string_view text, std::int64_t count) {
  for (std::size_t at = 0; at <= text.size(); ++at) {
    if ((at == text.size() || rete::startsCharacter(text[at])) && count-- == 0) return at;
  }
  return std::string_view::npos;
}

/// No term unless the whole piece is inside the text.
rete::Term pieceOf(rete::Terms& terms, std::string_view text, rete::Term start, std::int64_t length) {
  const std::int64_t skipped = terms.wholeValue(start).value_or(-1);
  if (skipped < 0 || length < 0) return {};
  const std::size_t from = bytesOfFirst(text, skipped);
  if (from == std::string_view::npos) return {};
  const std::size_t size = bytesOfFirst(text.substr(from), length);
  return size == std::string_view::npos ? rete::Term() : terms.string(text.substr(from, size));
}

}  // namespace

void addFormulaStrings(rete::Functors& functors) {
  using rete::Terms;
  using rete::Tuple;
  functors["fn:strlen"] = function(2, 2, [](Terms& terms, Tuple in) {
    return terms.integer(rete::characterCount(subjectOf(terms, "fn:strlen", in)));
  });
  functors["fn:char"] =
      function(3, 3, [](Terms& terms, Tuple in) { return pieceOf(terms, subjectOf(terms, "fn:char", in), in[1], 1); });
  functors["fn:substr"] = function(4, 4, [](Terms& terms, Tuple in) {
    return pieceOf(terms, subjectOf(terms, "fn:substr", in), in[1], terms.wholeValue(in[2]).value_or(-1));
  });
  functors["fn:concat"] = functors.at("strConcat");
}

}  // namespace retex::builtins
