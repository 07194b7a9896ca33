#pragma once

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <cstdint>
#include <string>
#include <vector>

#include "rete/compile/compile.h"
#include "rete/linear/functions.h"

// The flat tables on which linear rules run.
namespace retex::rete::linear {

/// From 0: the rule's node, then its values. Below 0: the constants of all rules.
using Register = std::int32_t;
constexpr Register kHome = 0;
constexpr Register kFirstValue = 1;  ///< Of the fact that a plan starts from.
constexpr std::uint32_t kNone = ~std::uint32_t{0};

/// A set of columns. The last bit stands for all further ones.
using Columns = std::uint32_t;
inline Columns columnBit(std::uint32_t column) { return Columns{1} << std::min(column, 31U); }

struct Instruction;

struct Predicate {
  std::string name;
  std::uint32_t number = 0;
  bool linear = false;
  std::vector<ValueType> types;                            ///< Without the node.
  std::uint32_t width = 0;                                 ///< Their number.
  bool holdsCells = false;                                 ///< Some of them is not flat.
  std::vector<std::uint32_t> readers;                      ///< The rule of each cursor.
  boost::container::small_vector<std::uint64_t, 1> wakes;  ///< The same as bits.
  /// The columns of each. The first has them all.
  std::vector<std::vector<std::uint32_t>> indexes;
  /// For each reader, the other linear predicates that it needs. Equal lists stand once.
  std::vector<std::vector<std::uint32_t>> partners;
  /// If its facts are fleeting: the start of a plan for each reader, which has the fact in registers and in no bag.
  std::vector<std::uint32_t> arrivals;
  /// With `arrivals`, as bits: its last reader and all rules before that. None may be awake when those plans run.
  std::uint64_t rivals = 0;
};

/// One pattern at its place in one plan.
struct Pattern {
  struct Check {
    std::uint32_t column;  ///< Into a row, whose first word is its origin.
    Register reg;
  };

  std::uint32_t predicate = 0;
  std::uint32_t cursor = kNone;  ///< If set, only the rows before it match.
  std::uint32_t index = kNone;
  std::uint32_t level = 0;
  Register firstRegister = 0;  ///< The values of a row go to this one and those after it.
  /// After a match it goes on to its next row: no fact that an outer pattern holds has been consumed.
  bool resumes = false;
  boost::container::small_vector<Check, 2> checks;
  boost::container::small_vector<Register, 2> key;
};

/// `a` is the result, `b` and `c` the operands, unless it says otherwise.
enum class Op : std::uint8_t {
  Fail,
  Fired,     ///< Ends a firing of rule `c`.
  Found,     ///< Ends a match of a comprehension.
  Unwind,    ///< Goes on at `a`, after a return. So a long plan cannot fill the stack where calls are not made jumps.
  Enter,     ///< Loads the row that is held for pattern `a` from the start of the plan.
  Match,     ///< Runs the rest for each row of pattern `a`. If its key is one flat column, that is `b`, with value `c`.
  Distinct,  ///< Fails if the levels `a` and `b` hold the same row.
  Consider,  ///< Ends a match of a rule with a selector. `a` is the value, and `b` its type.
  Note,      ///< Ends a match of a rule that yields. Its `b` rows join the backlog, for the plan at `a`.
  Kill,      ///< The row at level `a`.
             // These make a fact of predicate `a`, from operand list `b`.
  State,     ///< In an axiom.
  Derive,    ///< With `c`, one for the rule's own node waits for the end of the firing.
  Update,    ///< Also consumes the row at `level`, whose place it takes if it can.
  Pass,      ///< Also ends a firing of rule `c`. The fact is fleeting, and is left in the registers.
  Direct,    ///< Directive `a`, for node `b`, with value `c`.
  NewNode,
  // These go to `a`.
  Each,  ///< First runs the rest until it ends.
  Jump,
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

/// How a run of instructions ended. Any other value is the instruction at which to go on.
using Outcome = std::uint32_t;
constexpr Outcome kFailed = 0;
constexpr Outcome kSucceeded = 1;  ///< It got to the end of a match that no pattern has resumed from.

class Worker;
using Handler = Outcome (*)(const Instruction* now, Word* registers, Worker& worker);

struct Instruction {
  Op op = Op::Fail;
  std::int32_t a = 0;
  std::int32_t b = 0;
  std::int32_t c = 0;
  // Of an `Update`:
  std::uint32_t level = 0;
  Columns changedColumns = 0;
  // `link` sets these, as far as the operation has them:
  Handler run = nullptr;
  const Predicate* predicate = nullptr;
  const Pattern* pattern = nullptr;
  const Register* operands = nullptr;
  const Instruction* target = nullptr;
};

struct RuleCode {
  enum class Selector : std::uint8_t { None, Min, Max, Random };
  /// Finds the matches that one row takes part in.
  struct Plan {
    std::uint32_t predicate;
    std::uint32_t cursor;
    std::uint32_t start;
  };

  std::size_t source = 0;  ///< Into `Compiled::linearRules`.
  bool consumes = false;
  bool yields = false;  ///< As in `Survey::Form`. Its plans only note their matches.
  Selector selector = Selector::None;
  std::vector<Plan> plans;
  // With a selector, the plans only lend their cursors:
  std::uint32_t search = 0;
  std::uint32_t head = 0;
};

/// Its instructions point into its tables, so it may be moved but not copied.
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
