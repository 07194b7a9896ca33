#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace retex {

/// Why a fact holds, or why it does not.
struct Explanation {
  struct Node {
    enum class Kind : std::uint8_t {
      // `text` is a fact that holds, or held when an instance matched it.
      Pushed,
      Derived,    ///< By a plain rule. The children are its steps.
      Concluded,  ///< The head of an instance that holds. The children are its steps.
      Inserted,   ///< By an `ins` of an instance. The children are the steps before that.
      Excused,    ///< An instance matched it, and its own changes, or ones that build on them, have ended it.
      // `text` is a step that passed.
      Test,       ///< A builtin or a `noValue`.
      Aggregate,  ///< The children are the facts that it counted, or the first of them.
      Change,     ///< An `ins` or a `del`.
      Call,
      // `text` is a fact or a pattern that does not hold. The children are the reasons.
      Missing,
      // `text` is a step of `rule`, with its values.
      Fails,       ///< A plain rule, or a transaction with no instance, gets no further. A child may say why.
      Waiting,     ///< An instance waits at it. A child may say why.
      Paused,      ///< An instance waits for the answer to this call.
      RolledBack,  ///< It stopped being true in `commit`. The children are the changes that ended it.
      Taken,       ///< A `del` of an instance that holds has the fact.
      // `text` is a change that a commit was given.
      Push,
      Withdrawal,
    };

    Kind kind = Kind::Pushed;
    std::string text;  ///< In rule syntax, with no full stop. IRIs are shortened by the rule files' prefixes.
    std::string note;  ///< What else a reader must know, as a phrase in lower case. Often empty.
    std::string rule;  ///< Empty if none is concerned.
    std::string file;  ///< Of the rule, or of its step if `text` is one.
    std::size_t line = 0;
    /// Variables, with their `?`, and their values: of a rule that applies, or as far as one got.
    std::vector<std::pair<std::string, std::string>> bindings;
    std::optional<std::uint64_t> commit;
    std::vector<std::size_t> children;
    std::string formula;  ///< The rule as it was written, on one line, if it is one of SNePSLOG.
  };

  bool holds = false;
  /// The first is the fact. A node may be the child of several, and none is below itself. It can be very deep.
  std::vector<Node> nodes;
  /// For a proposition of SNePSLOG: the same in words, from the conclusion down.
  std::vector<std::string> sentences;
};

}  // namespace retex
