#pragma once

#include <cstddef>
#include <functional>
#include <limits>
#include <map>
#include <span>
#include <stdexcept>
#include <string>

#include "rete/terms/terms.h"

namespace retex::rete {

/// Thrown by a functor that has no right answer, as on overflow. The commit is refused if the match lasts.
class EvaluationError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Thrown by a functor that ends a derivation at a limit. The match just fails, but the answers may then be incomplete.
class CutShort : public EvaluationError {
 public:
  using EvaluationError::EvaluationError;
};

/// A pure builtin. Its inputs come first and its outputs last. Equal inputs give equal results.
struct Functor {
  static constexpr std::size_t kUnlimited = std::numeric_limits<std::size_t>::max();

  std::size_t minArguments = 0;
  std::size_t maxArguments = 0;
  /// How many of a call's arguments are inputs.
  std::function<std::size_t(std::size_t arguments)> inputs;
  /// Fills every output and passes, or fails. The engine compares the outputs with any that were bound already.
  std::function<bool(Terms& terms, Tuple inputs, std::span<Term> outputs)> call;
  /// It has no outputs, never throws and ignores spellings, so it may run as soon as its inputs are bound. It
  /// changes nothing, so threads may call it at once.
  bool filter = false;
  /// It is a filter of two inputs, and unless one is a `Literal` it passes just if they are equal terms.
  bool equates = false;
  /// How many of the first inputs are RDF lists. Each arrives as a compound of its items, and is followed as it
  /// changes.
  std::size_t lists = 0;
};

/// Nodes are stable, so steps may point to them.
using Functors = std::map<std::string, Functor, std::less<>>;

}  // namespace retex::rete
