#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "rete/program/place.h"
#include "rete/terms/term.h"

// A goal whose helpers run forwards, from the row that stands for one use of it. SPARQL lowers to this.
//
// Each helper concludes a *stage*, a relation of partial answers, and has an earlier stage as its first pattern. So
// nothing runs until the goal is used, and then only as far as the use's parameters lead.
namespace retex::rete {

inline constexpr std::string_view kStagePrefix = "own stage ";
/// Has a row for each use: its number, and then its parameters.
inline constexpr std::string_view kFirstStage = "own stage 0";
/// The variable for that number.
inline constexpr std::string_view kUseNumber = "?use number";

/// How the rows of a goal become its answers. Rows that differ only in columns that are not shown are equal answers,
/// and each counts.
struct Presentation {
  struct SortKey {
    std::size_t column = 0;
    bool descending = false;
  };

  std::size_t shown = 0;  ///< So many of the first columns.
  std::vector<SortKey> order;
  bool distinct = false;  ///< Of equal answers, only the first in the order counts.
  std::uint64_t offset = 0;
  std::optional<std::uint64_t> limit;

  /// Whether a row is an answer only in view of the others.
  [[nodiscard]] bool arranges() const { return !order.empty() || offset != 0 || limit; }
};

struct Pipeline {
  /// A call of a functor without outputs, which throws `EvaluationError` if the goal's constants are faulty.
  struct Check {
    std::string_view functor;
    std::vector<Term> inputs;
    Place place;
  };

  Presentation presentation;
  // Goals of one shape may differ in all that follows.
  std::vector<Term> parameters;
  std::vector<std::string> names;  ///< Of the shown columns.
  bool asksWhether = false;        ///< Its one answer is true or false.
  std::vector<Check> checks;
  std::optional<Diagnostic> cannotStand;  ///< Why it cannot be watched.
};

}  // namespace retex::rete
