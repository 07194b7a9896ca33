#pragma once

#include <functional>
#include <map>
#include <string>
#include <unordered_map>

#include "rete/linear/code.h"

namespace retex::rete::linear {

/// Appends instructions, and compiles expressions to them.
class Emitter {
 public:
  /// The jumps that wait for one target.
  using Jumps = std::vector<std::uint32_t>;

  Emitter(Terms& terms, Code& code) : terms_(terms), code_(code) {}

  /// Forgets every variable, and gives the place of the next instruction.
  std::uint32_t beginPlan();
  [[nodiscard]] std::uint32_t here() const { return code_.instructions.size(); }
  std::uint32_t emit(Op op, std::int64_t a = 0, std::int64_t b = 0, std::int64_t c = 0, const Place& place = {});
  void land(const Jumps& jumps);

  Register fresh();
  Register word(Word value);
  std::int32_t list(std::span<const Register> registers);
  std::int32_t typeNumber(const ValueType& type);
  std::map<std::string, Register> variables;

  /// Evaluates it, unless it is a variable or a constant.
  Register value(const Expr& expr);
  std::vector<Register> values(std::span<const Expr> exprs);
  /// Jumps if the truth of `expr` is `sense`. A jump that does not land fails.
  void branch(const Expr& expr, bool sense, Jumps& jumps);
  void branchOnOrder(std::string_view name, Register left, Register right, const ValueType& type, bool sense,
                     Jumps& jumps);
  void requireEqual(Register left, Register right, const ValueType& type);
  /// Fails unless the value fits the pattern, and binds the new variables.
  void unify(const Expr& pattern, Register subject);
  void arithmetic(std::string_view name, Register result, Register left, Register right, const Expr& typed);

  [[nodiscard]] std::string_view nameOf(const Expr& compound) const { return terms_.text(compound.term); }
  /// Whether it is cheap, and short of an overflow has no error, so that it may run before all patterns have matched.
  [[nodiscard]] bool isHarmless(const Expr& expr) const;
  [[nodiscard]] bool isBound(const Expr& expr) const;

 private:
  Register constant(const Expr& expr);
  Register compound(const Expr& expr);
  Register choose(const Expr& condition, const std::function<Register()>& yes, const std::function<Register()>& no);

  Terms& terms_;
  Code& code_;
  Register next_ = kFirstValue;
  std::uint32_t unwoundAt_ = 0;
  std::unordered_map<std::uint32_t, Register> byTerm_;
  std::unordered_map<Word, Register> words_;
};

}  // namespace retex::rete::linear
