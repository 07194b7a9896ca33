#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "retex/demand.h"
#include "retex/error.h"

namespace retex {

/// What the loaded rules compiled to, as plain data for tools that check or draw them.
struct Outline {
  struct Column {
    std::string name;
    std::string type;  ///< `int`, `float`, `string`, `bool`, `iri` or `any`.
    bool output = false;
  };

  struct Declaration {
    std::string name;
    bool external = false;
    std::vector<Column> columns;
    MemoPolicy memo = MemoPolicy::Eager;
    bool listable = true;  ///< False if its rules need arguments, so that only a goal can show what they derive.
  };

  struct Rule {
    enum class Kind : std::uint8_t {
      Plain,
      Transaction,
      Default,   ///< It negates or counts what it may conclude, so it runs after the plain rules.
      Removing,  ///< It has `remove` or `drop` in its head.
      Linear,
    };
    std::string name;  ///< `FILE:LINE` for a rule that has none.
    std::string file;
    std::size_t line = 0;
    Kind kind = Kind::Plain;
    std::vector<std::string> key;  ///< Variables, with their `?`. Empty for a plain rule.
    std::string text;              ///< As it was written.
    bool backward = false;
  };

  /// A node of the network. Parents come before their children.
  struct Node {
    enum class Kind : std::uint8_t { Alpha, Join, Negation, Aggregate, Functor, Terminal };
    Kind kind = Kind::Alpha;
    std::string label;                 ///< Its pattern, call or head, with the variable names of the first rule.
    std::vector<std::size_t> parents;  ///< A join has two: the sibling queues, left and right.
    std::vector<std::string> key;      ///< The variables on which it joins or groups.
    std::vector<std::size_t> rules;    ///< Into `rules`. Several: the node is shared.
    bool stored = false;               ///< Its tokens are kept in a memory of their own.
    bool transition = false;           ///< A functor that acts, and is rolled back.
    bool starts = false;  ///< A terminal whose tokens are the keys of a transaction's instances, not facts.
    std::vector<std::size_t> readers;  ///< The alpha nodes that may match what it concludes, inserts or deletes.
    std::string file;                  ///< Of its step in the first rule.
    std::size_t line = 0;

    // Only in an outline that is `counted`:
    /// How many leave it now. Below a transition, they are the instances that hold that far.
    std::uint64_t tokens = 0;
    bool moreTokens = false;          ///< Counting was given up.
    std::vector<std::string> sample;  ///< A few of them: facts, or variables with their values.
  };

  std::vector<Declaration> declarations;
  std::vector<Rule> rules;
  std::vector<Node> nodes;
  std::vector<Diagnostic> warnings;
  bool counted = false;
  std::vector<std::string> questions;  ///< The goals that SNePSLOG files ask, in order.
};

}  // namespace retex
