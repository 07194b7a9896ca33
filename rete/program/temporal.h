#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "rete/program/program.h"

// The temporal conditions, and what is left of one after the compiler has lowered it to plain rules.
namespace retex::rete {

enum class TemporalOperator : std::uint8_t { Next, Eventually, Always, Until, Precedes, AsLongAs };

constexpr auto kTemporalNames =
    std::to_array<std::string_view>({"next", "eventually", "always", "until", "precedes", "asLongAs"});

std::optional<TemporalOperator> temporalOperatorNamed(std::string_view name);
inline std::size_t operandCount(TemporalOperator op) { return op >= TemporalOperator::Until ? 2 : 1; }
/// Whether each way in which the condition can become true needs a match of this operand. Only then can the operand
/// alone give a value to the rest of the rule.
bool alwaysMatches(TemporalOperator op, std::size_t operand);

/// The one thing that the network knows of time: throughout a commit, relation `before` has the facts that relation
/// `now` had at the end of the last accepted one.
struct Latch {
  std::string now;
  std::string before;
  std::size_t arity = 0;
};

/// One temporal condition of one rule. It runs a clock for each binding of the conditions before it.
struct Clock {
  TemporalOperator op = TemporalOperator::Next;
  Step written;    ///< A `Temporal` step, with its names resolved.
  std::string id;  ///< The same after a reload or a restart, unless the rule changed.
  /// The variables of the condition's answers: first the `keySize` that tell its clocks apart, then the `keptSize` that
  /// must keep their values from commit to commit, then those of the awaited match.
  std::vector<std::string> columns;
  std::size_t keySize = 0;
  std::size_t keptSize = 0;
  std::vector<Latch> latches;

  /// Its hidden relations. Those of latches are stored, so their names are part of the format.
  enum class Role : std::uint8_t {
    Running,   ///< The keys for which the conditions before it hold.
    Fresh,     ///< Those whose clock starts in this commit.
    Unbroken,  ///< With the kept values, for which the first operand has held at every commit.
    Reached,   ///< With the answers of the awaited match.
    True,      ///< The answers, where they are not just `Unbroken` or `Reached`.
    Held,      ///< The answers that an instance of the transaction has matched.
    KeyHeld,   ///< The keys that an instance has matched, if it changes facts before it gets to the condition.
  };
  [[nodiscard]] std::string relation(Role role) const;
  /// Each has the first so many of `columns`.
  [[nodiscard]] std::size_t arityOf(Role role) const;
  /// That of the latch.
  [[nodiscard]] std::string before(Role role) const { return relation(role) + " before"; }
};

/// For people: the condition that a step with a `clock` stands for, with the step's arguments in its variables' places.
Step writtenCondition(const Step& answers);

inline bool isClockRelation(std::string_view name) { return name.starts_with("clock "); }
inline bool isLatched(std::string_view name) { return isClockRelation(name) && name.ends_with(" before"); }
inline bool isRunning(std::string_view name) { return isClockRelation(name) && name.ends_with(" running"); }
inline bool isHeld(std::string_view name) { return isClockRelation(name) && name.ends_with(" held"); }

}  // namespace retex::rete
