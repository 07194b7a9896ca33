#include "rete/linear/emitter.h"

#include <algorithm>
#include <array>

#include "rete/linear/operators.h"

namespace retex::rete::linear {
namespace {

constexpr std::array kArithmetic{kAdd, kSubtract, kMultiply, kDivide, kRemainder};
constexpr std::array kComparisons{kEqual, kUnequal, kLess, kAtMost, kGreater, kAtLeast};

bool isAmong(std::span<const std::string_view> names, std::string_view name) {
  return std::ranges::find(names, name) != names.end();
}

}  // namespace

std::uint32_t Emitter::beginPlan() {
  variables.clear();
  next_ = kFirstValue;
  unwoundAt_ = here();
  return here();
}

std::uint32_t Emitter::emit(Op op, std::int64_t a, std::int64_t b, std::int64_t c, const Place& place) {
  constexpr std::uint32_t kLongestRun = 128;
  if (here() - unwoundAt_ >= kLongestRun) {
    unwoundAt_ = here();
    emit(Op::Unwind, here() + 1);
  }
  code_.instructions.push_back(
      {op, static_cast<std::int32_t>(a), static_cast<std::int32_t>(b), static_cast<std::int32_t>(c)});
  code_.places.push_back(place);
  return here() - 1;
}

void Emitter::land(const Jumps& jumps) {
  for (const std::uint32_t jump : jumps) code_.instructions[jump].a = static_cast<std::int32_t>(here());
}

Register Emitter::fresh() {
  code_.registerCount = std::max<std::size_t>(code_.registerCount, next_ + 1);
  return next_++;
}

Register Emitter::word(Word value) {
  const auto [entry, isNew] = words_.try_emplace(value, -1 - std::ssize(code_.constants));
  if (isNew) code_.constants.push_back({{}, {}, value});
  return entry->second;
}

Register Emitter::constant(const Expr& expr) {
  if (expr.type->kind == ValueType::Kind::Int) return word(ofInt(terms_.asInteger(expr.term)));
  if (expr.type->kind == ValueType::Kind::Float) return word(ofFloat(terms_.asFloat(expr.term)));
  const auto [entry, isNew] = byTerm_.try_emplace(expr.term.bits(), -1 - std::ssize(code_.constants));
  if (isNew) code_.constants.push_back({expr.term, *expr.type});
  return entry->second;
}

std::int32_t Emitter::list(std::span<const Register> registers) {
  const auto start = static_cast<std::int32_t>(code_.operands.size());
  code_.operands.push_back(static_cast<Register>(registers.size()));
  code_.operands.insert(code_.operands.end(), registers.begin(), registers.end());
  return start;
}

std::int32_t Emitter::typeNumber(const ValueType& type) {
  const auto number = std::ranges::find(code_.types, type) - code_.types.begin();
  if (number == std::ssize(code_.types)) code_.types.push_back(type);
  return static_cast<std::int32_t>(number);
}

bool Emitter::isHarmless(const Expr& expr) const {
  if (expr.kind != Expr::Kind::Compound) return true;
  const std::string_view name = nameOf(expr);
  const bool mayFail = name == kDivide || name == kRemainder || (findFunction(name) != nullptr && name != kToFloat);
  return !mayFail && std::ranges::all_of(expr.arguments, [this](const Expr& part) { return isHarmless(part); });
}

bool Emitter::isBound(const Expr& expr) const {
  std::vector<std::string_view> local;
  const std::function<bool(const Expr&)> bound = [&](const Expr& part) {
    if (part.isVariable()) return variables.contains(part.variable) || isAmong(local, part.variable);
    if (part.kind == Expr::Kind::Compound && nameOf(part) == kLet) local.emplace_back(part.arguments[0].variable);
    return std::ranges::all_of(part.arguments, bound);
  };
  return bound(expr);
}

std::vector<Register> Emitter::values(std::span<const Expr> exprs) {
  std::vector<Register> registers;
  registers.reserve(exprs.size());
  for (const Expr& expr : exprs) registers.push_back(value(expr));
  return registers;
}

Register Emitter::value(const Expr& expr) {
  if (expr.isVariable()) return variables.at(expr.variable);
  return expr.kind == Expr::Kind::Constant ? constant(expr) : compound(expr);
}

void Emitter::arithmetic(std::string_view name, Register result, Register left, Register right, const Expr& typed) {
  const Op first = typed.type->kind == ValueType::Kind::Float ? Op::AddFloat : Op::AddInt;
  const auto op =
      static_cast<Op>(static_cast<int>(first) + (std::ranges::find(kArithmetic, name) - kArithmetic.begin()));
  emit(op, result, left, right, typed.place);
}

Register Emitter::choose(const Expr& condition, const std::function<Register()>& yes,
                         const std::function<Register()>& no) {
  const Register result = fresh();
  Jumps otherwise;
  branch(condition, false, otherwise);
  emit(Op::Move, result, yes());
  const Jumps end{emit(Op::Jump)};
  land(otherwise);
  emit(Op::Move, result, no());
  land(end);
  return result;
}

Register Emitter::compound(const Expr& expr) {
  const std::string_view name = nameOf(expr);
  const std::vector<Expr>& parts = expr.arguments;
  if (name == kIf)
    return choose(
        parts[0], [&] { return value(parts[1]); }, [&] { return value(parts[2]); });
  if (name == kAnd || name == kOr || isAmong(kComparisons, name)) {
    return choose(
        expr, [this] { return word(1); }, [this] { return word(0); });
  }
  if (name == kLet) {
    const Register bound = value(parts[1]);
    variables[parts[0].variable] = bound;
    return value(parts[2]);
  }
  const std::vector<Register> operands = values(name == kField ? std::span(parts).first(1) : parts);
  if (name == kList && parts.empty()) return word(0);
  const Register result = fresh();
  if (isAmong(kArithmetic, name)) {
    arithmetic(name, result, operands[0], operands[1], expr);
  } else if (name == kList) {
    for (std::size_t at = operands.size(); at-- > 0;)
      emit(Op::Cons, result, operands[at], at + 1 == operands.size() ? word(0) : result);
  } else if (name == kCons) {
    emit(Op::Cons, result, operands[0], operands[1]);
  } else if (name == kStruct) {
    emit(Op::Tuple, result, list(operands));
  } else if (name == kField) {
    emit(Op::Field, result, operands[0], terms_.asInteger(parts[1].term));
  } else if (name == kToFloat) {
    emit(Op::ToFloat, result, operands[0]);
  } else if (name == kWorld || name == kCpus) {
    code_.knowsNodes = code_.knowsNodes || name == kWorld;
    emit(name == kWorld ? Op::World : Op::Cpus, result);
  } else {
    Code::Call& call = code_.calls.emplace_back(Code::Call{findFunction(name)});
    if (call.function == nullptr) throw Error(expr.place.error("unknown function '" + std::string(name) + "'"));
    for (const Expr& part : parts) call.types.push_back(*part.type);
    emit(Op::Call, result, list(operands), std::ssize(code_.calls) - 1, expr.place);
  }
  return result;
}

void Emitter::branch(const Expr& expr, bool sense, Jumps& jumps) {
  const std::string_view name = expr.kind == Expr::Kind::Compound ? nameOf(expr) : std::string_view();
  if (name == kAnd || name == kOr) {
    const bool decides = name == kOr;
    Jumps past;
    branch(expr.arguments[0], decides, decides == sense ? jumps : past);
    branch(expr.arguments[1], sense, jumps);
    land(past);
  } else if (isAmong(kComparisons, name)) {
    const std::vector<Register> sides = values(expr.arguments);
    branchOnOrder(name, sides[0], sides[1], *expr.arguments[0].type, sense, jumps);
  } else {
    const Register truth = value(expr);
    jumps.push_back(emit(sense ? Op::JumpIfUnequal : Op::JumpIfEqual, 0, truth, word(0)));
  }
}

void Emitter::branchOnOrder(std::string_view name, Register left, Register right, const ValueType& type, bool sense,
                            Jumps& jumps) {
  if (name == kGreater || name == kAtLeast)
    return branchOnOrder(name == kGreater ? kLess : kAtMost, right, left, type, sense, jumps);
  const bool equates = name == kEqual || name == kUnequal;
  if (!equates && type.kind == ValueType::Kind::Float) {
    const Register truth = fresh();
    emit(name == kLess ? Op::LessFloat : Op::AtMostFloat, truth, left, right);
    return branchOnOrder(kUnequal, truth, word(0), {}, sense, jumps);
  }
  if (!isFlat(type) || (!equates && type.kind == ValueType::Kind::Node)) {
    const Register order = fresh();
    emit(Op::Compare, order, list(std::array{left, right}), typeNumber(type));
    return branchOnOrder(name, order, word(0), {}, sense, jumps);
  }
  if (equates)
    return jumps.push_back(emit((name == kEqual) == sense ? Op::JumpIfEqual : Op::JumpIfUnequal, 0, left, right));
  const Op op = (name == kLess) == sense ? Op::JumpIfLess : Op::JumpIfAtMost;
  jumps.push_back(sense ? emit(op, 0, left, right) : emit(op, 0, right, left));
}

void Emitter::requireEqual(Register left, Register right, const ValueType& type) {
  Jumps fail;
  branchOnOrder(kEqual, left, right, type, false, fail);
}

void Emitter::unify(const Expr& pattern, Register subject) {
  if (pattern.isVariable() && variables.try_emplace(pattern.variable, subject).second) return;
  if (pattern.kind != Expr::Kind::Compound) return requireEqual(subject, value(pattern), *pattern.type);
  const std::string_view name = nameOf(pattern);
  const std::size_t items = name == kCons ? 1 : pattern.arguments.size();
  for (std::size_t at = 0; at < items; ++at) {
    const Register item = fresh();
    if (name == kStruct) {
      emit(Op::Field, item, subject, static_cast<std::int64_t>(at));
    } else {
      const Register tail = fresh();
      emit(Op::Uncons, item, tail, std::exchange(subject, tail));
    }
    unify(pattern.arguments[at], item);
  }
  if (name == kCons) unify(pattern.arguments[1], subject);
  if (name == kList) requireEqual(subject, word(0), {});
}

}  // namespace retex::rete::linear
