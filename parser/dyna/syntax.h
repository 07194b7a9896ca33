#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "rete/program/program.h"

// Weighted rules as they are written.
namespace retex::parser::dyna {

struct Formula {
  enum class Kind : std::uint8_t {
    Constant,
    Variable,
    Word,      ///< An item with no brackets.
    Call,      ///< An item or a function.
    Operator,  ///< `name` is its symbol. `is` has become `=`.
    Choice,    ///< The parts of `if`, `then` and `else`.
  };

  Kind kind = Kind::Constant;
  std::string name;
  rete::Term term;
  std::vector<Formula> parts;
  rete::Place place;
  std::size_t depth = 1;  ///< At most `kMaxNesting`, so recursion over a formula is safe.

  [[nodiscard]] bool isNamed() const { return kind == Kind::Word || kind == Kind::Call; }
  [[nodiscard]] bool isOperator(std::string_view symbol) const { return kind == Kind::Operator && name == symbol; }
};

struct Aggregator {
  std::string_view symbol;
  rete::Aggregate aggregate = rete::Aggregate::Only;
};

/// `head AGGREGATOR value for conditions.` With `:-`, the value is `true`.
struct Clause {
  Formula head;
  Aggregator aggregator;
  Formula value;
  std::vector<Formula> conditions;
  std::size_t length = 0;  ///< Of its text.
};

}  // namespace retex::parser::dyna
