#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "retex/value.h"

namespace retex {

/// The outputs of a call that passes, or nothing for one that does not.
using Outputs = std::optional<std::vector<Value>>;

/// A pure function that rules call by name, with its inputs first and its outputs last.
struct Builtin {
  std::string name;
  std::size_t inputs = 0;
  std::size_t outputs = 0;
  /// Equal inputs must give equal results: it is called again when a match goes. An exception refuses the commit.
  std::function<Outputs(std::span<const Value> inputs)> function;
};

/// One application of an external.
struct Call {
  std::uint64_t id = 0;  ///< Fresh for each `apply`, and the same in its `rollback`.
  std::string name;
  std::vector<Value> inputs;
  std::vector<Value> outputs;  ///< Empty in `apply`.
  /// The declared type of each `out` column: `int`, `float`, `string`, `bool`, `iri` or `any`.
  std::vector<std::string> outputTypes;

  /// `book(1, "ticket").`: the inputs, then any outputs.
  [[nodiscard]] std::string toString() const;
};

/// An action on the outside that can be taken back. Neither method may use the engine that calls it.
class Transition {
 public:
  Transition() = default;
  Transition(const Transition&) = delete;
  Transition& operator=(const Transition&) = delete;
  virtual ~Transition() = default;

  /// Performs the call and gives one value for each `out` column, or refuses it. An instance does not repeat a refused
  /// call until `Batch::allow` names it. An exception means that nothing was done, and refuses the commit.
  virtual Outputs apply(const Call& call) = 0;
  /// Takes back a call that passed. An exception becomes a warning of the commit, and the call counts as undone.
  virtual void rollback(const Call& call) = 0;
};

}  // namespace retex
