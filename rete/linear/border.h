#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "rete/terms/term.h"

namespace retex::rete::linear {

/// The way to the machines that run the other nodes of a cluster, one on each rank.
class Border {
 public:
  class Out {
   public:
    virtual void number(std::uint64_t value) = 0;
    virtual void text(std::string_view value) = 0;
    virtual void term(Term value) = 0;

   protected:
    ~Out() = default;
  };
  /// Gives what an `Out` took, in the same order.
  class In {
   public:
    virtual bool atEnd() = 0;
    virtual std::uint64_t number() = 0;
    virtual std::string_view text() = 0;
    virtual Term term() = 0;

   protected:
    ~In() = default;
  };

  [[nodiscard]] virtual unsigned rank() const = 0;
  [[nodiscard]] virtual unsigned ranks() const = 0;
  /// The rank that runs the node.
  [[nodiscard]] virtual unsigned homeOf(Term node) const = 0;
  /// Call it once for each message.
  virtual Out& messageTo(unsigned rank) = 0;
  /// All machines call it together. It has `read` take in the messages from each, and gives their words.
  virtual std::vector<std::uint64_t> exchange(std::uint64_t word, const std::function<void(In&)>& read) = 0;
  /// All machines call it together, with no message under way.
  virtual bool anyRank(bool own) = 0;

 protected:
  ~Border() = default;
};

}  // namespace retex::rete::linear
