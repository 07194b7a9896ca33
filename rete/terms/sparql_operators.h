#pragma once

#include <cstdint>
#include <string_view>

// What the SPARQL parser and the SPARQL builtins agree on.
//
// An expression is a term, so that it can be a parameter of a goal. It is a constant, or a compound whose first
// argument is the number of an `Operator` and whose others are its operands.
namespace retex::rete::sparql {

enum class Operator : std::uint8_t {
  // These see only the values of their operands, and not how a number or a language is spelt.
  Input,  ///< The operand is a position among the inputs of the call.
  Unbound,
  Or,  ///< Takes any number of operands, as `And` does.
  And,
  Not,
  Equal,
  NotEqual,
  Less,
  Greater,
  LessOrEqual,
  GreaterOrEqual,
  In,
  Bound,
  If,
  Coalesce,
  IsIri,
  IsBlank,
  IsLiteral,
  IsNumeric,
  StrLen,
  Contains,
  StrStarts,
  StrEnds,
  LangMatches,
  Regex,
  UCase,
  LCase,

  // The others.
  SameTerm,
  Str,
  Lang,
  Datatype,
  Iri,  ///< The second operand is the base.
  StrDt,
  StrLang,
  Cast,  ///< The second operand is the datatype.
  SubStr,
  StrBefore,
  StrAfter,
  Concat,
  EncodeForUri,
  Replace,
  Add,
  Subtract,
  Multiply,
  Divide,
  Negate,
  Plus,
  Abs,
  Ceil,
  Floor,
  Round,
  Year,
  Month,
  Day,
  Hours,
  Minutes,
  Seconds,
  Timezone,
  Tz,
};

constexpr bool seesSpelling(Operator op) { return op >= Operator::SameTerm; }

/// The name of the compounds that are expressions or the inner values of aggregates.
inline constexpr std::string_view kTuple = "sparql tuple";

// The functors. None throws, except for `kCheckRegex`: an error is an unbound value.
inline constexpr std::string_view kValue = "sparql value";    ///< (expression, inputs..., value)
inline constexpr std::string_view kTest = "sparql test";      ///< (expression, inputs...)
inline constexpr std::string_view kFilter = "sparql filter";  ///< The same, if no operator sees spellings.
inline constexpr std::string_view kIsBound = "sparql bound";
inline constexpr std::string_view kIsTriple = "sparql triple";         ///< N-Triples can say it.
inline constexpr std::string_view kNoneOf = "sparql none of";          ///< (value, others...)
inline constexpr std::string_view kCompatible = "sparql compatible";   ///< Equal, or one of the two is unbound.
inline constexpr std::string_view kEither = "sparql either";           ///< (one, other, the first that is bound)
inline constexpr std::string_view kOverlap = "sparql overlap";         ///< Of some pair of inputs, both are bound.
inline constexpr std::string_view kCheckRegex = "sparql check regex";  ///< (pattern, flags)
/// (value, tuple(rank, value)). These tuples compare as `ORDER BY` does, but an unbound value is last or first.
inline constexpr std::string_view kRankForMin = "sparql rank for min";
inline constexpr std::string_view kRankForMax = "sparql rank for max";
/// (value, a tuple of tuple(part, amount)). The sums of the amounts, by part, give a sum of values exactly.
inline constexpr std::string_view kSummands = "sparql summands";
inline constexpr std::string_view kSum = "sparql sum";  ///< (a tuple of tuple(part, sum), value)
inline constexpr std::string_view kAverage = "sparql average";
inline constexpr std::string_view kJoinTexts = "sparql join";  ///< (a tuple of values, separator, text)

}  // namespace retex::rete::sparql
