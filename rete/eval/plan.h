#pragma once

#include <array>
#include <boost/container/small_vector.hpp>
#include <deque>
#include <list>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "rete/network/clause.h"
#include "rete/store/store.h"

namespace retex::rete {

class KeyedMemory;
struct Cases;

/// An index into the registers, which hold a match's variables and then the constants of all rules.
using Register = std::uint32_t;
using Registers = boost::container::small_vector<Register, 4>;

/// How a row, a compound's arguments or a builtin's outputs meet the registers. The lists apply in this order.
struct Unifier {
  struct Pair {
    std::uint32_t column;
    Register reg;
  };
  using Pairs = boost::container::small_vector<Pair, 3>;

  Pairs checks;
  Pairs binds;
  Pairs repeats;  ///< Checks against what `binds` has just set.

  static constexpr std::uint32_t kNoColumn = ~0U;
  /// The column that it binds to this register.
  [[nodiscard]] std::uint32_t columnOf(Register reg) const {
    const auto bind = std::ranges::find(binds, reg, &Pair::reg);
    return bind == binds.end() ? kNoColumn : bind->column;
  }
  bool apply(const Term* values, Term* registers) const {
    for (const Pair& pair : checks) {
      if (values[pair.column] != registers[pair.reg]) return false;
    }
    for (const Pair& pair : binds) registers[pair.reg] = values[pair.column];
    for (const Pair& pair : repeats) {
      if (values[pair.column] != registers[pair.reg]) return false;
    }
    return true;
  }
};

/// One operation of a plan. Each way in which it passes runs all of `next`, so plans that begin alike are one tree.
struct Op {
  enum class Kind : std::uint8_t {
    Start,   ///< The fact that moves.
    Gate,    ///< Passes if the table has any row.
    Scan,    ///< Every row.
    Probe,   ///< The rows whose columns `mask` are `inputs`.
    Lookup,  ///< The row that is `inputs`.
    Call,
    Unpack,  ///< The arguments of compound `inputs[0]`, if it has name `inputs[1]` and `arity`.
    Find,    ///< The compound with name `inputs[0]` and the other inputs as arguments, if there is one.
    Each,
    Choice,  ///< `next` are probes that begin different orders of the same steps. The one whose rows weigh least runs.
    Switch,  ///< Runs those of `next` that its `cases` allow, by `inputs[0]` or by the rows that a `Probe` would find.
    Derive,  ///< Adds or takes a support of the row that is `inputs`.
    Tally,
  };
  /// Where the table of an operation on triples comes from.
  enum class Predicate : std::uint8_t { Fixed, Bound, Free };

  Kind kind = Kind::Start;
  Predicate predicateIs = Predicate::Fixed;
  /// The pattern stands before the moving one in its clause, and skips the moving facts. A match with several moving
  /// facts is then met once, from the first of them.
  bool skipsMoving = false;
  bool quiet = false;
  mutable std::uint32_t footprint = 0;  ///< Of a start: its place in the `Footprints`, if it has one.
  Register predicate = 0;
  std::uint32_t depth = 0;          ///< Its place on the path from `Start`.
  std::uint32_t liveRegisters = 0;  ///< Those of the variables that it and its ancestors bind are below this.
  Table* table = nullptr;
  ColumnMask mask = 0;
  mutable Index* index = nullptr;  ///< Of a fixed table, from its first probe on.
  mutable float weight = 1;        ///< Below a choice: about how many operations each row that passes it leads to.
  Registers inputs;
  Unifier unifier;
  boost::container::small_vector<const Op*, 2> next;

  Priority priority = 0;
  Registers recursiveDepths;  ///< The operations whose ranks decide whether a support is firm.
  std::uint32_t arity = 0;    ///< Of a compound, or of a builtin's outputs.
  const Step* step = nullptr;
  const Origin* origin = nullptr;
  KeyedMemory* keyed = nullptr;
  const Cases* cases = nullptr;

  /// For a probe that has nothing to check, and whose one child derives a pair from each row.
  struct Pairing {
    std::array<std::uint32_t, 2> columns{};  ///< Where the row has each of the two, unless it is known before.
  };
  std::optional<Pairing> pairing;
};

/// Turns clauses into trees of operations. The clauses must outlive it.
class Plans {
 public:
  using KeyedMemories = boost::unordered_flat_map<std::string, std::shared_ptr<KeyedMemory>>;

  /// `apart`: no two rules share an operation, so that all below a start is the work of its `origin`.
  Plans(const Terms& terms, Store& store, const Circuit& circuit, const KeyedMemories& keyed, bool apart);
  Plans(const Plans&) = delete;
  Plans& operator=(const Plans&) = delete;
  ~Plans();

  /// One tree for each distinct pattern. It finds the matches that a fact of that pattern takes part in.
  [[nodiscard]] const std::vector<const Op*>& starts() const { return starts_; }
  /// A plan that finds every match of one of the circuit's clauses. It begins at `next`.
  const Op& whole(const Clause& clause);

  [[nodiscard]] const std::deque<Op>& ops() const { return ops_; }
  /// With the constants set.
  [[nodiscard]] std::vector<Term>& registers() { return registers_; }
  [[nodiscard]] bool isConstant(Register reg) const { return reg >= variableCount_; }
  /// Above the depth of any operation, and above the number of its inputs and outputs.
  [[nodiscard]] std::size_t bound() const { return variableCount_; }

 private:
  class Path;

  Register constant(Term term);
  const std::vector<std::uint64_t>& keyOf(const Op* parent, const Op& op);
  /// Gives the child of `parent` that equals `op`, or adds `op` as one.
  Op& merge(Op* parent, Op op, bool shared);

  Store& store_;
  const KeyedMemories& keyed_;
  bool apart_;
  std::deque<Op> ops_;
  std::list<Cases> cases_;
  std::vector<const Op*> starts_;
  std::map<const Clause*, const Op*> wholes_;
  boost::unordered_flat_map<std::vector<std::uint64_t>, Op*> sharedOps_;  ///< By all that tells them apart.
  std::vector<std::uint64_t> key_;
  std::size_t variableCount_ = 1;
  std::vector<Term> registers_;
  boost::unordered_flat_map<std::uint32_t, Register> constants_;
};

}  // namespace retex::rete
