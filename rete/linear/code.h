#pragma once

#include <boost/container/small_vector.hpp>
#include <cstdint>
#include <deque>
#include <string>
#include <vector>

#include "rete/compile/compile.h"
#include "rete/linear/functions.h"

// The flat tables on which linear rules run.
namespace retex::rete::linear {

/// From 0: the rule's node, then its values. Below 0: the constants of all rules.
using Register = std::int32_t;
constexpr Register kHome = 0;
constexpr std::uint32_t kNone = ~std::uint32_t{0};

struct Predicate {
  std::string name;
  bool linear = false;
  std::vector<ValueType> types;                            ///< Without the node.
  std::vector<std::uint32_t> readers;                      ///< The rule of each cursor.
  boost::container::small_vector<std::uint64_t, 1> wakes;  ///< The same as bits.
  /// The columns of each. The first has them all.
  std::vector<std::vector<std::uint32_t>> indexes;
};

/// One pattern at its place in one plan.
struct Pattern {
  struct Column {
    std::uint32_t column;  ///< Into a row, whose first word is its origin.
    Register reg;
  };

  std::uint32_t predicate = 0;
  std::uint32_t cursor = kNone;  ///< If set, only the rows before it match.
  std::uint32_t index = kNone;
  std::uint32_t level = 0;
  /// After a match it goes on to its next row: no fact that an outer pattern holds has been consumed.
  bool resumes = false;
  boost::container::small_vector<Column, 2> checks;
  boost::container::small_vector<Column, 4> loads;
  boost::container::small_vector<Register, 2> key;
  boost::container::small_vector<std::uint32_t, 1> distinctFrom;  ///< Levels.
};

/// `a` is the result, `b` and `c` the operands, unless it says otherwise.
enum class Op : std::uint8_t {
  Fail,
  Found,
  Match,     ///< Runs the rest for each row of pattern `a`.
  Each,      ///< Runs the rest until it ends, then goes to `a`.
  Consider,  ///< Ends a match of a rule with a selector. `a` is the value, and `b` its type.
  Kill,      ///< The row at level `a`.
  Derive,    ///< Predicate `a`, from operand list `b`. With `c`, one for the rule's own node waits for the end.
  Direct,    ///< Directive `a`, for node `b`, with value `c`.
  NewNode,
  Jump,  ///< Jumps go to `a`.
  JumpIfEqual,
  JumpIfUnequal,
  JumpIfLess,
  JumpIfAtMost,
  Uncons,  ///< Fails for an empty list `c`. Otherwise `a` is its head and `b` its tail.
  Move,
  AddInt,
  SubtractInt,
  MultiplyInt,
  DivideInt,
  RemainderInt,
  AddFloat,
  SubtractFloat,
  MultiplyFloat,
  DivideFloat,
  LessFloat,
  AtMostFloat,
  ToFloat,
  Compare,  ///< -1, 0 or 1, for the two operands of list `b`, of type `c`.
  Cons,
  Tuple,  ///< Of operand list `b`.
  Field,  ///< Number `c`.
  Call,   ///< Call `c`, with operand list `b`.
  World,
  Cpus,
};

enum class Directive : std::uint8_t { Set, Add, SetDefault, Remove, Next, Stop };

struct Instruction {
  Op op = Op::Fail;
  std::int32_t a = 0;
  std::int32_t b = 0;
  std::int32_t c = 0;
};

struct RuleCode {
  enum class Selector : std::uint8_t { None, Min, Max, Random };
  /// Finds the matches that one row takes part in.
  struct Plan {
    std::uint32_t pattern;
    std::uint32_t start;
  };

  std::size_t source = 0;  ///< Into `Compiled::linearRules`.
  bool consumes = false;
  Selector selector = Selector::None;
  std::vector<Plan> plans;
  // With a selector, the plans only lend their cursors:
  std::uint32_t search = 0;
  std::uint32_t head = 0;
};

struct Code {
  struct Constant {
    Term term;  ///< None: `word` is the value.
    ValueType type;
    Word word = 0;
  };
  struct Call {
    const Function* function;
    std::vector<ValueType> types;
  };
  struct Axiom {
    std::size_t source;
    std::uint32_t start;
  };

  std::vector<Predicate> predicates;  ///< The first is `kKnownNodes`.
  std::vector<RuleCode> rules;        ///< By priority.
  std::vector<Axiom> axioms;
  std::vector<Instruction> instructions{{}};  ///< The first fails.
  std::vector<Place> places{{}};              ///< Of each.
  std::vector<Pattern> patterns;
  std::vector<Register> operands;  ///< Lists, each after its length.
  std::vector<Constant> constants;
  std::vector<Call> calls;
  std::vector<ValueType> types;
  std::size_t registerCount = 1;
  std::size_t levelCount = 1;
  bool knowsNodes = false;  ///< It has `@world`, or an axiom for every node.
  bool hasPriorities = false;
  bool lowestPriorityFirst = false;
};

Code generateCode(Terms& terms, const Compiled& compiled);

}  // namespace retex::rete::linear
