// What a worker does for one plan.
#include "rete/linear/worker.h"
#include "rete/program/functor.h"

namespace retex::rete::linear {

inline bool Worker::match(const Pattern& pattern, Bag& bag, std::uint32_t rest) {
  const std::uint32_t end = pattern.cursor == kNone ? bag.size() : bag.cursor(pattern.cursor);
  const std::uint32_t first = bag.first();
  const auto visit = [&](Word* row) { return enter(pattern, bag, row) && execute(rest) && !pattern.resumes; };
  if (pattern.index != kNone && end > first + Bag::kMostToScan) {
    const auto keyAt = [&](std::size_t at) { return registers_[pattern.key[at]]; };
    // With one key and one check, that column is flat.
    const bool simple = pattern.key.size() == 1 && pattern.checks.size() == 1;
    const std::uint64_t key = simple ? mixHash(0, keyAt(0)) : bag.hash(pattern.index, keyAt);
    return bag.probe(pattern.index, key, end, visit);
  }
  for (std::uint32_t at = first; at < end; ++at) {
    if (*bag.row(at) != 0 && visit(bag.row(at))) return true;
  }
  return false;
}

inline std::span<const Word> Worker::gather(std::int32_t list) {
  const Register* operands = &code_.operands[list];
  for (Register at = 0; at < *operands; ++at) gathered_[at] = registers_[operands[at + 1]];
  return {gathered_.data(), static_cast<std::size_t>(*operands)};
}

inline void Worker::derive(const Instruction& instruction) {
  const std::span<const Word> values = gather(instruction.b);
  Node& node = nodeOf(values[0]);
  if (&node != home_) return send(node, instruction.a, values.data() + 1);
  if (instruction.c == 0) return node.add(code_, instruction.a, kDerived, values.data() + 1);
  own_.push_back(instruction.a);
  for (const Word value : values.subspan(1)) own_.push_back(value);
}

/// Says whether it got to the end of a match that no pattern has resumed from.
bool Worker::execute(std::uint32_t at) {
  const Instruction* const instructions = code_.instructions.data();
  Word* const r = registers_;
  while (true) {
    const Instruction& now = instructions[at++];
    std::int64_t result = 0;
    switch (now.op) {
      case Op::Fail:
        return false;
      case Op::Found:
        ++steps;
        return true;
      case Op::Match: {
        // Most bags have one row, and then there is nothing to come back for.
        const Pattern& pattern = code_.patterns[now.a];
        Bag* bag = home_->bags[pattern.predicate].get();
        if (bag == nullptr || bag->liveCount() == 0) return false;
        if (bag->liveCount() > 1 || pattern.resumes) return match(pattern, *bag, at);
        const std::uint32_t only = bag->first();
        if (pattern.cursor != kNone && only >= bag->cursor(pattern.cursor)) return false;
        if (!enter(pattern, *bag, bag->row(only))) return false;
        break;
      }
      case Op::Each:
        execute(std::exchange(at, now.a));
        break;
      case Op::Consider:
        consider(now);
        return false;
      case Op::Kill:
        if (isStored(*held_[now.a].row)) consumed.push_back(*held_[now.a].row);
        held_[now.a].bag->kill(held_[now.a].row);
        break;
      case Op::Derive:
        derive(now);
        break;
      case Op::Jump:
        at = now.a;
        break;
      case Op::JumpIfEqual:
        if (r[now.b] == r[now.c]) at = now.a;
        break;
      case Op::JumpIfUnequal:
        if (r[now.b] != r[now.c]) at = now.a;
        break;
      case Op::JumpIfLess:
        if (asInt(r[now.b]) < asInt(r[now.c])) at = now.a;
        break;
      case Op::JumpIfAtMost:
        if (asInt(r[now.b]) <= asInt(r[now.c])) at = now.a;
        break;
      case Op::Uncons:
        if (r[now.c] == 0) return false;
        r[now.a] = headOf(r[now.c]);
        r[now.b] = tailOf(r[now.c]);
        break;
      case Op::Move:
        r[now.a] = r[now.b];
        break;
      case Op::AddInt:
        if (__builtin_add_overflow(asInt(r[now.b]), asInt(r[now.c]), &result)) fail(now, "integer overflow");
        r[now.a] = ofInt(result);
        break;
      case Op::SubtractInt:
        if (__builtin_sub_overflow(asInt(r[now.b]), asInt(r[now.c]), &result)) fail(now, "integer overflow");
        r[now.a] = ofInt(result);
        break;
      case Op::Cons:
        r[now.a] = heap.cons(r[now.b], r[now.c]);
        break;
      default:
        evaluate(now);
    }
  }
}

/// The rarer instructions, which would crowd the loop.
void Worker::evaluate(const Instruction& now) {
  Word* const r = registers_;
  std::int64_t result = 0;
  const auto onFloats = [&](auto operation) { return operation(asFloat(r[now.b]), asFloat(r[now.c])); };
  switch (now.op) {
    case Op::MultiplyInt:
      if (__builtin_mul_overflow(asInt(r[now.b]), asInt(r[now.c]), &result)) fail(now, "integer overflow");
      r[now.a] = ofInt(result);
      break;
    case Op::DivideInt:
    case Op::RemainderInt: {
      const std::int64_t dividend = asInt(r[now.b]);
      const std::int64_t divisor = asInt(r[now.c]);
      if (divisor == 0) fail(now, "division by zero");
      if (divisor != -1) {
        result = now.op == Op::DivideInt ? dividend / divisor : dividend % divisor;
      } else if (now.op == Op::DivideInt && __builtin_sub_overflow(0, dividend, &result)) {
        fail(now, "integer overflow");
      }
      r[now.a] = ofInt(result);
      break;
    }
    case Op::AddFloat:
      r[now.a] = ofFloat(onFloats(std::plus()));
      break;
    case Op::SubtractFloat:
      r[now.a] = ofFloat(onFloats(std::minus()));
      break;
    case Op::MultiplyFloat:
      r[now.a] = ofFloat(onFloats(std::multiplies()));
      break;
    case Op::DivideFloat:
      r[now.a] = ofFloat(onFloats(std::divides()));
      break;
    case Op::LessFloat:
    case Op::AtMostFloat:
      r[now.a] = (now.op == Op::LessFloat ? onFloats(std::less()) : onFloats(std::less_equal())) ? 1 : 0;
      break;
    case Op::ToFloat:
      r[now.a] = ofFloat(static_cast<double>(asInt(r[now.b])));
      break;
    case Op::Compare: {
      const std::span<const Word> sides = gather(now.b);
      const std::strong_ordering order = compare(sides[0], sides[1], code_.types[now.c]);
      r[now.a] = ofInt(std::is_lt(order) ? -1 : (std::is_gt(order) ? 1 : 0));
      break;
    }
    case Op::Tuple:
      r[now.a] = heap.tuple(gather(now.b));
      break;
    case Op::Field:
      r[now.a] = itemsOf(r[now.b])[now.c];
      break;
    case Op::Call:
      try {
        r[now.a] = code_.calls[now.c].function->call({gather(now.b), code_.calls[now.c].types, heap, random_});
      } catch (const EvaluationError& error) {
        fail(now, error.what());
      }
      break;
    case Op::World:
    case Op::Cpus:
      r[now.a] = ofInt(now.op == Op::World ? shared_.world : shared_.threads);
      break;
    case Op::NewNode:
      r[now.a] = ofNode(
          *made.emplace_back(std::make_unique<Node>(NodeName{NodeName::Kind::Made, ++shared_.madeNodes}, code_)));
      break;
    case Op::Direct:
      if (static_cast<Directive>(now.a) == Directive::Stop) {
        shared_.stopped = true;
      } else {
        directed.push_back({static_cast<Directive>(now.a), &nodeOf(r[now.b]), asFloat(r[now.c])});
      }
      break;
    default:
      break;
  }
}

void Worker::fail(const Instruction& instruction, const std::string& cause) const {
  throw Error(code_.places[&instruction - code_.instructions.data()].error(cause));
}

}  // namespace retex::rete::linear
