// Threaded code: each handler ends by calling the next, which an optimising compiler makes a jump. Failure is a return
// to the innermost pattern that has more rows.
#include "rete/linear/interpreter.h"

#include "rete/linear/worker.h"
#include "rete/program/functor.h"

namespace retex::rete::linear {
namespace {

/// In place of a number of columns, for a handler that takes any.
constexpr int kAnyWidth = -1;
/// The columns that a pattern knows. The one flat column is `b` of the instruction, and its value is in `c`.
enum class Key : std::uint8_t { None, OneFlat, Any };

struct Adding {
  static bool overflows(std::int64_t x, std::int64_t y, std::int64_t* to) { return __builtin_add_overflow(x, y, to); }
};
struct Subtracting {
  static bool overflows(std::int64_t x, std::int64_t y, std::int64_t* to) { return __builtin_sub_overflow(x, y, to); }
};
struct Multiplying {
  static bool overflows(std::int64_t x, std::int64_t y, std::int64_t* to) { return __builtin_mul_overflow(x, y, to); }
};

}  // namespace

/// The handlers. `now` is the instruction, and `r` the registers.
class Interpreter {
 public:
  static Handler handlerFor(const Instruction& now) {
    switch (now.predicate == nullptr ? kAnyWidth : static_cast<int>(now.predicate->width)) {
      case 0:
        return handlerFor<0>(now);
      case 1:
        return handlerFor<1>(now);
      case 2:
        return handlerFor<2>(now);
      case 3:
        return handlerFor<3>(now);
      case 4:
        return handlerFor<4>(now);
      default:
        return handlerFor<kAnyWidth>(now);
    }
  }

 private:
  using At = const Instruction*;

  template <int kWidth>
  static Handler handlerFor(const Instruction& now) {
    switch (now.op) {
      case Op::Enter:
        return now.pattern->level == 0 ? enter<kWidth> : enterLater;
      case Op::Match:
        if (now.pattern->key.empty()) return match<kWidth, Key::None>;
        return now.b != 0 ? match<kWidth, Key::OneFlat> : match<kWidth, Key::Any>;
      case Op::Derive:
        return now.operands[0] == kHome ? deriveAtHome<kWidth> : derive<kWidth>;
      case Op::Update:
        return update<kWidth>;
      case Op::Pass:
        return pass<kWidth>;
      default:
        return plainHandlerFor(now);
    }
  }

  static Handler plainHandlerFor(const Instruction& now) {
    switch (now.op) {
      case Op::Fail:
        return [](At, Word*, Worker&) { return kFailed; };
      case Op::Fired:
        return fired;
      case Op::Found:
        return found;
      case Op::Unwind:
        return [](At self, Word*, Worker&) { return static_cast<Outcome>(self->a); };
      case Op::Each:
        return each;
      case Op::Consider:
        return consider;
      case Op::Note:
        return note;
      case Op::Distinct:
        return distinct;
      case Op::Kill:
        return kill;
      case Op::Jump:
        return [](At self, Word* r, Worker& worker) { return go(self->target, r, worker); };
      case Op::JumpIfEqual:
        return jumpFor<std::equal_to<>>(now);
      case Op::JumpIfUnequal:
        return jumpFor<std::not_equal_to<>>(now);
      case Op::JumpIfLess:
        return jumpFor<std::less<>>(now);
      case Op::JumpIfAtMost:
        return jumpFor<std::less_equal<>>(now);
      case Op::Uncons:
        return uncons;
      case Op::Cons:
        return cons;
      case Op::Move:
        return [](At self, Word* r, Worker& worker) { return give(r[self->b], self, r, worker); };
      case Op::Field:
        return [](At self, Word* r, Worker& worker) { return give(itemsOf(r[self->b])[self->c], self, r, worker); };
      default:
        return arithmeticHandlerFor(now.op);
    }
  }

  static Handler arithmeticHandlerFor(Op op) {
    switch (op) {
      case Op::AddInt:
        return onInts<Adding>;
      case Op::SubtractInt:
        return onInts<Subtracting>;
      case Op::MultiplyInt:
        return onInts<Multiplying>;
      case Op::DivideInt:
        return divide<false>;
      case Op::RemainderInt:
        return divide<true>;
      case Op::AddFloat:
        return onFloats<std::plus<>>;
      case Op::SubtractFloat:
        return onFloats<std::minus<>>;
      case Op::MultiplyFloat:
        return onFloats<std::multiplies<>>;
      case Op::DivideFloat:
        return onFloats<std::divides<>>;
      case Op::LessFloat:
        return compareFloats<std::less<>>;
      case Op::AtMostFloat:
        return compareFloats<std::less_equal<>>;
      case Op::ToFloat:
        return toFloat;
      default:
        return rare;
    }
  }

  template <class Holds>
  static Handler jumpFor(const Instruction& now) {
    return now.a == 0 ? failIf<Holds> : jumpIf<Holds>;
  }

  static Outcome go(At to, Word* r, Worker& worker) { return to->run(to, r, worker); }
  static Outcome give(Word result, At now, Word* r, Worker& worker) {
    r[now->a] = result;
    return go(now + 1, r, worker);
  }

  template <int kWidth>
  static std::uint32_t widthOf(At now) {
    return kWidth == kAnyWidth ? now->predicate->width : kWidth;
  }

  // Patterns

  template <int kWidth>
  static void load(At now, const Word* row, Word* r) {
    copyWords(row + 1, widthOf<kWidth>(now), r + now->pattern->firstRegister);
  }

  template <int kWidth>
  static Outcome enter(At now, Word* r, Worker& worker) {
    load<kWidth>(now, worker.held_[0].row, r);
    return go(now + 1, r, worker);
  }

  static Outcome enterLater(At now, Word* r, Worker& worker) {
    load<kAnyWidth>(now, worker.held_[now->pattern->level].row, r);
    return go(now + 1, r, worker);
  }

  /// Whether a live row has the known values. If so, the plan now holds it.
  template <int kWidth, Key kKey>
  [[gnu::always_inline]] static bool hold(At now, Bag& bag, Word* row, Word* r, Worker& worker) {
    if (kKey == Key::OneFlat && row[now->b] != r[now->c]) return false;
    if constexpr (kKey == Key::Any) {
      for (const auto& [column, reg] : now->pattern->checks) {
        if (row[column] != r[reg]) return false;
      }
    }
    worker.held_[now->pattern->level] = {&bag, row};
    load<kWidth>(now, row, r);
    return true;
  }

  static std::uint32_t endOf(const Pattern& pattern, Bag& bag) {
    return pattern.cursor == kNone ? bag.size() : bag.cursor(pattern.cursor);
  }

  /// Most often only one row can match, and then there is nothing to come back for.
  template <int kWidth, Key kKey>
  static Outcome match(At now, Word* r, Worker& worker) {
    const Pattern& pattern = *now->pattern;
    Bag* bag = worker.bags_[pattern.predicate].get();
    if (bag == nullptr || bag->liveCount() == 0) return kFailed;
    std::uint32_t only = kNone;
    if (bag->liveCount() == 1) {
      only = bag->first();
    } else if constexpr (kKey == Key::OneFlat) {
      only = bag->soleCandidate(pattern.index, r[now->c]);
    }
    if (only == kNone || pattern.resumes) return search<kWidth, kKey>(now, r, worker);
    Word* row = bag->row(only);
    if (only >= endOf(pattern, *bag) || *row == 0 || !hold<kWidth, kKey>(now, *bag, row, r, worker)) return kFailed;
    return go(now + 1, r, worker);
  }

  template <int kWidth, Key kKey>
  [[gnu::noinline]] static Outcome search(At now, Word* r, Worker& worker) {
    const Pattern& pattern = *now->pattern;
    Bag& bag = *worker.bags_[pattern.predicate];
    const std::uint32_t first = bag.first();
    const std::uint32_t end = endOf(pattern, bag);
    const auto visit = [&](Word* row) {
      return hold<kWidth, kKey>(now, bag, row, r, worker) && worker.execute(now + 1) && !pattern.resumes;
    };
    if (kKey != Key::None && end > first + Bag::kMostToScan) {
      const auto keyAt = [&](std::size_t at) { return r[pattern.key[at]]; };
      const std::uint64_t key = kKey == Key::OneFlat ? r[now->c] : bag.hash(pattern.index, keyAt);
      return bag.probe(pattern.index, key, end, visit) ? kSucceeded : kFailed;
    }
    const std::size_t stride = widthOf<kWidth>(now) + 1;
    for (Word *row = bag.row(first), *last = bag.row(end); row < last; row += stride) {
      if (*row != 0 && visit(row)) return kSucceeded;
    }
    return kFailed;
  }

  static Outcome distinct(At now, Word* r, Worker& worker) {
    return worker.held_[now->a].row == worker.held_[now->b].row ? kFailed : go(now + 1, r, worker);
  }

  static Outcome each(At now, Word* r, Worker& worker) {
    worker.execute(now + 1);
    return go(now->target, r, worker);
  }

  static Outcome consider(At now, Word* /*r*/, Worker& worker) {
    worker.consider(*now);
    return kFailed;
  }

  static Outcome note(At now, Word* /*r*/, Worker& worker) {
    worker.home_->backlog.add(worker.lastRule, now->a, std::span(worker.held_).first(now->b));
    return kFailed;
  }

  static Outcome found(At /*now*/, Word* /*r*/, Worker& worker) {
    ++worker.steps;
    return kSucceeded;
  }

  static Outcome fired(At now, Word* r, Worker& worker) {
    worker.lastRule = now->c;
    worker.stamp_ += kNextStamp;
    return found(now, r, worker);
  }

  // Effects

  static void release(const Held& held, Worker& worker) {
    if (isStored(*held.row)) [[unlikely]] {
      worker.consumed.push_back(*held.row);
    }
  }

  static Outcome kill(At now, Word* r, Worker& worker) {
    const Held& held = worker.held_[now->a];
    release(held, worker);
    held.bag->kill(held.row);
    return go(now + 1, r, worker);
  }

  /// The values of a fact, without its node.
  template <int kWidth>
  [[gnu::always_inline]] static void gather(At now, const Word* r, Word* to) {
    const Register* operands = now->operands + 1;
    for (std::uint32_t at = 0; at < widthOf<kWidth>(now); ++at) to[at] = r[operands[at]];
  }

  template <int kWidth>
  [[gnu::noinline]] static Outcome deriveAtHome(At now, Word* r, Worker& worker) {
    if (now->c != 0) {
      Word* message = worker.own_.append(widthOf<kWidth>(now) + 1, worker.chunks);
      *message = now->predicate->number;
      gather<kWidth>(now, r, message + 1);
    } else if (now->predicate->linear) {
      gather<kWidth>(now, r, worker.home_->append(*now->predicate, kDerived));
      worker.home_->wakeReaders(*now->predicate);
    } else {
      gather<kWidth>(now, r, worker.gathered_.data());
      worker.home_->add(*now->predicate, kDerived, worker.gathered_.data());
    }
    return go(now + 1, r, worker);
  }

  template <int kWidth>
  [[gnu::always_inline]] static Outcome post(Word* message, At now, Word* r, Worker& worker) {
    *message = worker.stamp_ | now->predicate->number;
    gather<kWidth>(now, r, message + 1);
    return go(now + 1, r, worker);
  }

  template <int kWidth>
  static Outcome derive(At now, Word* r, Worker& worker) {
    Node& node = nodeOf(r[now->operands[0]]);
    if (&node == worker.home_) return deriveAtHome<kWidth>(now, r, worker);
    Word* message = node.lanes[worker.number_].tryAppend(widthOf<kWidth>(now) + 1);
    return message == nullptr ? postInNewChunk<kWidth>(now, r, worker) : post<kWidth>(message, now, r, worker);
  }

  template <int kWidth>
  [[gnu::noinline]] static Outcome postInNewChunk(At now, Word* r, Worker& worker) {
    Node& node = nodeOf(r[now->operands[0]]);
    Inbox& lane = node.lanes[worker.number_];
    if (lane.empty()) worker.woken.push_back(&node);
    return post<kWidth>(lane.append(widthOf<kWidth>(now) + 1, worker.chunks), now, r, worker);
  }

  /// The row stays before the cursors that have passed it, which is right only if it cannot be part of a match.
  template <int kWidth>
  static Outcome update(At now, Word* r, Worker& worker) {
    const Held& held = worker.held_[now->level];
    release(held, worker);
    if (held.bag->hasIndexOn(now->changedColumns) || !worker.home_->lacksPartners(*now->predicate)) {
      held.bag->kill(held.row);
      return deriveAtHome<kWidth>(now, r, worker);
    }
    held.bag->hasNews = true;
    *held.row = kDerived;
    gather<kWidth>(now, r, held.row + 1);
    return go(now + 1, r, worker);
  }

  /// The values may be in the registers that they go to.
  template <int kWidth>
  static Outcome pass(At now, Word* r, Worker& worker) {
    std::array<Word, std::max(kWidth, 1)> few{};
    Word* values = kWidth == kAnyWidth ? worker.gathered_.data() : few.data();
    gather<kWidth>(now, r, values);
    copyWords(values, widthOf<kWidth>(now), r + kFirstValue);
    worker.passed_ = now->predicate;
    return fired(now, r, worker);
  }

  // Expressions

  template <class Holds>
  static Outcome failIf(At now, Word* r, Worker& worker) {
    return Holds()(asInt(r[now->b]), asInt(r[now->c])) ? kFailed : go(now + 1, r, worker);
  }

  template <class Holds>
  static Outcome jumpIf(At now, Word* r, Worker& worker) {
    if (Holds()(asInt(r[now->b]), asInt(r[now->c]))) return go(now->target, r, worker);
    return go(now + 1, r, worker);
  }

  static Outcome uncons(At now, Word* r, Worker& worker) {
    const Word list = r[now->c];
    if (list == 0) return kFailed;
    r[now->b] = tailOf(list);
    return give(headOf(list), now, r, worker);
  }

  static Outcome cons(At now, Word* r, Worker& worker) {
    return give(worker.heap.cons(r[now->b], r[now->c]), now, r, worker);
  }

  [[gnu::noinline, gnu::cold]] static Outcome refuse(At now, const char* cause, const Worker& worker) {
    throw Error(worker.code_.places[now - worker.code_.instructions.data()].error(cause));
  }

  template <class Operation>
  static Outcome onInts(At now, Word* r, Worker& worker) {
    std::int64_t result = 0;
    if (Operation::overflows(asInt(r[now->b]), asInt(r[now->c]), &result)) {
      return refuse(now, "integer overflow", worker);
    }
    return give(ofInt(result), now, r, worker);
  }

  template <bool kRemainder>
  static Outcome divide(At now, Word* r, Worker& worker) {
    const std::int64_t dividend = asInt(r[now->b]);
    const std::int64_t divisor = asInt(r[now->c]);
    if (divisor == 0) return refuse(now, "division by zero", worker);
    if (divisor != -1) return give(ofInt(kRemainder ? dividend % divisor : dividend / divisor), now, r, worker);
    if (kRemainder) return give(0, now, r, worker);
    if (dividend == std::numeric_limits<std::int64_t>::min()) return refuse(now, "integer overflow", worker);
    return give(ofInt(-dividend), now, r, worker);
  }

  template <class Operation>
  static Outcome onFloats(At now, Word* r, Worker& worker) {
    return give(ofFloat(Operation()(asFloat(r[now->b]), asFloat(r[now->c]))), now, r, worker);
  }

  template <class Holds>
  static Outcome compareFloats(At now, Word* r, Worker& worker) {
    return give(Holds()(asFloat(r[now->b]), asFloat(r[now->c])) ? 1 : 0, now, r, worker);
  }

  static Outcome toFloat(At now, Word* r, Worker& worker) {
    return give(ofFloat(static_cast<double>(asInt(r[now->b]))), now, r, worker);
  }

  static Outcome rare(At now, Word* r, Worker& worker) {
    doRare(*now, r, worker);
    return go(now + 1, r, worker);
  }

  static std::span<const Word> listOf(const Instruction& now, const Word* r, Worker& worker) {
    const Register* list = &worker.code_.operands[now.b];
    for (Register at = 0; at < *list; ++at) worker.gathered_[at] = r[list[at + 1]];
    return {worker.gathered_.data(), static_cast<std::size_t>(*list)};
  }

  /// Those whose work outweighs a second dispatch.
  [[gnu::noinline]] static void doRare(const Instruction& now, Word* r, Worker& worker) {
    const Code& code = worker.code_;
    Shared& shared = worker.shared_;
    switch (now.op) {
      case Op::State: {
        const std::span<const Word> values = listOf(now, r, worker);
        nodeOf(values[0]).add(*now.predicate, kDerived, values.data() + 1);
        worker.woken.push_back(&nodeOf(values[0]));
        break;
      }
      case Op::Compare: {
        const std::span<const Word> sides = listOf(now, r, worker);
        const std::strong_ordering order = compare(sides[0], sides[1], code.types[now.c]);
        r[now.a] = ofInt(std::is_lt(order) ? -1 : (std::is_gt(order) ? 1 : 0));
        break;
      }
      case Op::Tuple:
        r[now.a] = worker.heap.tuple(listOf(now, r, worker));
        break;
      case Op::Call:
        try {
          const Code::Call& call = code.calls[now.c];
          r[now.a] = call.function->call({listOf(now, r, worker), call.types, worker.heap, worker.random_});
        } catch (const EvaluationError& error) {
          refuse(&now, error.what(), worker);
        }
        break;
      case Op::World:
      case Op::Cpus:
        r[now.a] = ofInt(now.op == Op::World ? shared.world : shared.threads);
        break;
      case Op::NewNode:
        r[now.a] = ofNode(*worker.made.emplace_back(std::make_unique<Node>(
            NodeName{NodeName::Kind::Made, shared.madeNodes += shared.ranks}, code, shared.workers)));
        break;
      case Op::Direct:
        if (static_cast<Directive>(now.a) == Directive::Stop) {
          shared.stopped = true;
        } else {
          worker.directed.push_back({static_cast<Directive>(now.a), &nodeOf(r[now.b]), asFloat(r[now.c])});
        }
        break;
      default:
        break;
    }
  }
};

void link(Code& code) {
  for (Instruction& now : code.instructions) {
    if (now.op == Op::Enter || now.op == Op::Match) {
      now.pattern = &code.patterns[now.a];
      now.predicate = &code.predicates[now.pattern->predicate];
    } else if (now.op >= Op::State && now.op <= Op::Pass) {
      now.operands = &code.operands[now.b] + 1;
      now.predicate = &code.predicates[now.a];
    } else if (now.op >= Op::Each && now.op <= Op::JumpIfAtMost) {
      now.target = &code.instructions[now.a];
    }
    now.run = Interpreter::handlerFor(now);
  }
}

}  // namespace retex::rete::linear
