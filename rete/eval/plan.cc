#include "rete/eval/plan.h"

#include <algorithm>
#include <boost/container/static_vector.hpp>
#include <optional>

#include "rete/demand/names.h"
#include "rete/eval/cases.h"
#include "rete/program/steps.h"

namespace retex::rete {
namespace {

std::optional<Op::Pairing> pairingOf(const Op& probe) {
  const Unifier& unifier = probe.unifier;
  if (probe.kind != Op::Kind::Probe || !unifier.checks.empty() || !unifier.repeats.empty() || probe.next.size() != 1) {
    return std::nullopt;
  }
  const Op& head = *probe.next[0];
  if (head.kind != Op::Kind::Derive || head.inputs.size() != 2) return std::nullopt;
  if (head.table == nullptr && unifier.columnOf(head.predicate) != Unifier::kNoColumn) return std::nullopt;
  return Op::Pairing{{unifier.columnOf(head.inputs[0]), unifier.columnOf(head.inputs[1])}};
}

}  // namespace

/// Orders the steps of one clause from one moving pattern, and adds their operations.
///
/// Patterns go by how much of them is bound, or where that leaves several to probe, by the rows that each has for the
/// token. Filters go as early as they can. Other builtins come last, in the rule's order: every path then meets the
/// same errors, and sees each value as its first pattern spells it.
class Plans::Path {
 public:
  Path(Plans& plans, const Clause& clause) : plans_(plans), clause_(clause), depthOf_(clause.body.size()) {
    for (std::size_t at = 0; at < clause.body.size(); ++at) {
      left_.push_back(at);
    }
    // How a question spells a number must not show in its answers.
    for (const bool guards : {false, true}) {
      for (std::size_t at = 0; at < clause.body.size(); ++at) {
        if (isGuard(clause.body[at].name) != guards) continue;
        for (const std::string& name : boundBy(clause.body[at])) definer_.try_emplace(name, at);
      }
    }
  }

  /// Without a moving pattern, the path finds every match and is shared with no other.
  const Op& add(std::optional<std::size_t> moving) {
    moving_ = moving;
    if (moving) {
      take(*moving);
    } else {
      last_ = &plans_.ops_.emplace_back(Op{.origin = clause_.origin.get()});
    }
    const Op& root = *last_;
    if (const Step& first = clause_.body[0]; moving != 0 && isGuard(first.name)) {
      append({.kind = Op::Kind::Gate,
              .table = plans_.store_.relation(first.name, first.arguments.size()),
              .origin = clause_.origin.get()},
             true);
    }
    finish(clause_.body.size() <= kMostStepsToChoose ? kMostOrders : 1);
    return root;
  }

 private:
  static constexpr std::size_t kMostOrders = 12;
  static constexpr std::size_t kMostBranches = 4;
  static constexpr std::size_t kMostStepsToChoose = 12;

  /// Adds the remaining steps, in about so many orders.
  void finish(std::size_t orders) {
    for (takeFilters(); const std::optional<std::size_t> next = bestPattern(); takeFilters()) {
      boost::container::static_vector<std::size_t, kMostBranches> rivals{*next};
      for (const std::size_t other : left_) {
        const bool hasRoom = rivals.size() < std::min(orders, kMostBranches);
        if (hasRoom && other != *next && isPlainProbe(*next) && isPlainProbe(other)) rivals.push_back(other);
      }
      if (rivals.size() == 1) {
        take(*next);
        continue;
      }
      append({.kind = Op::Kind::Choice, .origin = clause_.origin.get()}, false);
      for (const std::size_t first : rivals) {
        Path branch = *this;
        branch.take(first);
        branch.finish((orders + 1) / rivals.size());
      }
      return;
    }
    while (!left_.empty()) take(left_.front());
    for (const Clause::Head& head : clause_.heads)
      plans_.merge(last_, terminal(head), false).liveRegisters = registerCount_;
  }

  /// Of one table, on some of its columns. One with a constant is left to share a switch with other rules.
  [[nodiscard]] bool isPlainProbe(std::size_t at) const {
    const Step& step = clause_.body[at];
    if (step.kind != Step::Kind::Match || (step.name.empty() && step.arguments[1].isVariable())) return false;
    const std::vector<Expr> columns = columnsOf(step);
    const auto isKnown = [this](const Expr& expr) { return known(expr); };
    return columns.size() <= kMaskColumns && std::ranges::all_of(columns, &Expr::isVariable) &&
           std::ranges::any_of(columns, isKnown) && !known(columns);
  }

  [[nodiscard]] bool known(const Expr& expr) const { return !expr.isVariable() || bound_.contains(expr.variable); }
  [[nodiscard]] bool known(std::span<const Expr> exprs) const {
    return std::ranges::all_of(exprs, [this](const Expr& expr) { return known(expr); });
  }
  Register reg(const Expr& expr) { return expr.isVariable() ? bound_.at(expr.variable) : plans_.constant(expr.term); }
  Registers regs(std::span<const Expr> exprs) {
    Registers list;
    for (const Expr& expr : exprs) list.push_back(reg(expr));
    return list;
  }

  void takeFilters() {
    for (std::size_t at = 0; at < left_.size();) {
      const Step& step = clause_.body[left_[at]];
      const std::span<const Expr> arguments = step.arguments;
      const bool unpacks = step.kind == Step::Kind::Unpack;
      if (unpacks ? known(arguments[0]) && defined_.contains(arguments[0].variable)
                  : step.kind == Step::Kind::Compute && step.functor->filter && known(arguments)) {
        take(left_[at]);
        at = 0;
      } else if (unpacks && !known(arguments[0]) && known(arguments.subspan(1)) &&
                 clause_.body[definer_.at(arguments[0].variable)].kind == Step::Kind::Match) {
        Op op{.kind = Op::Kind::Find, .inputs = regs(arguments.subspan(1))};
        op.unifier = unify(arguments.first(1), left_[at]);
        append(std::move(op), true);
        at = 0;
      } else {
        ++at;
      }
    }
  }

  [[nodiscard]] std::optional<std::size_t> bestPattern() const {
    const auto merit = [this](std::size_t at) {
      const Step& step = clause_.body[at];
      int joined = 0;
      int open = 0;
      for (const Expr& expr : step.arguments) {
        if (expr.isVariable()) ++(known(expr) ? joined : open);
      }
      const bool oneTable = !step.name.empty() || known(step.arguments[1]);
      // A variable predicate only picks the table, so a bound subject or object narrows more.
      const bool onlyPredicate = step.name.empty() && joined == 1 && step.arguments[1].isVariable() && oneTable;
      return std::tuple(open == 0, joined > 0, oneTable, !onlyPredicate, joined, -open);
    };
    std::optional<std::size_t> best;
    decltype(merit(0)) highest;
    for (const std::size_t at : left_) {
      if (clause_.body[at].kind != Step::Kind::Match) continue;
      if (const auto own = merit(at); !best || own > highest) std::tie(best, highest) = std::pair(at, own);
    }
    return best;
  }

  void take(std::size_t at) {
    std::erase(left_, at);
    const Step& step = clause_.body[at];
    if (step.kind == Step::Kind::Match) {
      // The branches of a choice stay apart, even if their patterns are alike.
      append(matching(at), last_ == nullptr || last_->kind != Op::Kind::Choice);
      depthOf_[at] = last_->depth;
      return;
    }
    const std::size_t inputs = step.kind == Step::Kind::Unpack ? 2 : inputCount(step);
    Op op{.kind = step.kind == Step::Kind::Unpack ? Op::Kind::Unpack : Op::Kind::Each,
          .quiet = clause_.quiet,
          .inputs = regs(std::span(step.arguments).first(inputs)),
          .arity = static_cast<std::uint32_t>(step.arguments.size() - inputs),
          .step = &step,
          .origin = clause_.origin.get()};
    if (step.kind == Step::Kind::Compute) op.kind = Op::Kind::Call;
    op.unifier = unify(std::span(step.arguments).subspan(inputs), at);
    // A fault is counted once for each clause, so a call that can have one is not shared.
    append(std::move(op), step.kind != Step::Kind::Compute || step.functor->filter);
  }

  /// Sets the table or its source, and gives the pattern's columns.
  std::vector<Expr> locate(const Step& fact, Op& op) {
    if (!fact.name.empty()) {
      op.table = plans_.store_.relation(fact.name, fact.arguments.size());
      return fact.arguments;
    }
    const Expr& predicate = fact.arguments[1];
    if (!predicate.isVariable()) {
      op.table = &plans_.store_.predicateTable(predicate.term);
    } else if (known(predicate)) {
      op.predicateIs = Op::Predicate::Bound;
      op.predicate = reg(predicate);
    } else {
      op.predicateIs = Op::Predicate::Free;
      op.predicate = bound_[predicate.variable] = registerCount_++;
    }
    return columnsOf(fact);
  }

  Op matching(std::size_t at) {
    Op op{.skipsMoving = moving_ && at < *moving_, .origin = clause_.origin.get()};
    const std::vector<Expr> columns = locate(clause_.body[at], op);
    if (at != moving_ && known(columns)) {
      op.kind = Op::Kind::Lookup;
      op.inputs = regs(columns);
    } else if (at != moving_) {
      for (std::size_t column = 0; column < std::min(columns.size(), kMaskColumns); ++column) {
        if (!known(columns[column])) continue;
        op.mask |= ColumnMask{1} << column;
        op.inputs.push_back(reg(columns[column]));
      }
      op.kind = op.mask == 0 ? Op::Kind::Scan : Op::Kind::Probe;
    }
    op.unifier = unify(columns, at);
    // A lookup, or a probe on one column, has compared those columns already.
    const ColumnMask compared = op.kind == Op::Kind::Lookup ? ~ColumnMask{0} : (op.inputs.size() == 1 ? op.mask : 0);
    auto& checks = op.unifier.checks;
    checks.erase(std::remove_if(checks.begin(), checks.end(),
                                [&](Unifier::Pair pair) {
                                  return pair.column < kMaskColumns && (compared >> pair.column & 1) != 0;
                                }),
                 checks.end());
    return op;
  }

  Unifier unify(std::span<const Expr> exprs, std::size_t step) {
    Unifier unifier;
    Variables boundHere;
    for (std::uint32_t column = 0; column < exprs.size(); ++column) {
      const Expr& expr = exprs[column];
      if (expr.isVariable() && boundHere.contains(expr.variable)) {
        unifier.repeats.push_back({column, reg(expr)});
        continue;
      }
      const bool defines = expr.isVariable() && definer_.at(expr.variable) == step;
      if (known(expr)) unifier.checks.push_back({column, reg(expr)});
      if (known(expr) && !defines) continue;
      unifier.binds.push_back({column, bound_[expr.variable] = registerCount_++});
      boundHere.insert(expr.variable);
      if (defines) defined_.insert(expr.variable);
    }
    return unifier;
  }

  Op terminal(const Clause::Head& head) {
    Op op{.kind = Op::Kind::Derive, .priority = head.priority, .origin = clause_.origin.get()};
    if (!clause_.tally.empty()) {
      op.kind = Op::Kind::Tally;
      op.keyed = plans_.keyed_.at(clause_.tally).get();
      op.inputs = regs(clause_.body[0].arguments);
      op.inputs.push_back(head.fact.arguments.empty() ? plans_.constant({}) : reg(head.fact.arguments[0]));
      return op;
    }
    if (head.fact.kind == Step::Kind::Contribute) {
      op.kind = Op::Kind::Tally;
      op.keyed = plans_.keyed_.at(weighingOf(head.fact)).get();
      op.inputs = regs(head.fact.arguments);
      return op;
    }
    op.inputs = regs(locate(head.fact, op));
    for (std::size_t at = 0; at < clause_.body.size(); ++at) {
      if (head.recursive && clause_.recursive[at]) op.recursiveDepths.push_back(depthOf_[at]);
    }
    return op;
  }

  void append(Op op, bool shared) {
    op.liveRegisters = registerCount_;
    last_ = &plans_.merge(last_, std::move(op), shared);
  }

  Plans& plans_;
  const Clause& clause_;
  std::optional<std::size_t> moving_;
  std::vector<std::size_t> left_;
  std::vector<std::uint32_t> depthOf_;
  boost::unordered_flat_map<std::string, std::size_t>
      definer_;        ///< The step that binds each variable first in the rule's order.
  Variables defined_;  ///< Those whose definer has been taken.
  boost::unordered_flat_map<std::string, Register> bound_;
  Register registerCount_ = 0;
  Op* last_ = nullptr;
};

Plans::Plans(const Terms& terms, Store& store, const Circuit& circuit, const KeyedMemories& keyed, bool apart)
    : store_(store), keyed_(keyed), apart_(apart) {
  for (const Clause& clause : circuit.clauses) {
    std::size_t needed = 2;
    for (const Step& step : clause.body) needed += step.arguments.size() + 2;
    for (const Clause::Head& head : clause.heads) needed += head.fact.arguments.size();
    variableCount_ = std::max(variableCount_, needed);
  }
  registers_.resize(variableCount_);
  sharedOps_.reserve(2 * circuit.clauses.size());
  for (const Clause& clause : circuit.clauses) {
    for (std::size_t at = 0; at < clause.body.size(); ++at) {
      if (clause.body[at].kind == Step::Kind::Match) Path(*this, clause).add(at);
    }
  }
  for (Op& op : ops_) op.pairing = pairingOf(op);
  addSwitches(terms, *this, ops_, cases_);
}

Plans::~Plans() = default;

const Op& Plans::whole(const Clause& clause) {
  const Op*& plan = wholes_[&clause];
  if (plan == nullptr) plan = &Path(*this, clause).add(std::nullopt);
  return *plan;
}

Register Plans::constant(Term term) {
  const auto [entry, isNew] = constants_.try_emplace(term.bits(), registers_.size());
  if (isNew) registers_.push_back(term);
  return entry->second;
}

const std::vector<std::uint64_t>& Plans::keyOf(const Op* parent, const Op& op) {
  const auto address = [](const void* pointer) { return reinterpret_cast<std::uintptr_t>(pointer); };
  key_ = {address(parent),
          address(apart_ ? op.origin : nullptr),
          address(op.table),
          address(op.step == nullptr ? nullptr : op.step->functor),
          static_cast<std::uint64_t>(op.kind),
          static_cast<std::uint64_t>(op.predicateIs),
          op.skipsMoving ? 1U : 0U,
          op.predicate,
          op.mask,
          op.arity,
          op.inputs.size()};
  key_.insert(key_.end(), op.inputs.begin(), op.inputs.end());
  for (const Unifier::Pairs* pairs : {&op.unifier.checks, &op.unifier.binds, &op.unifier.repeats}) {
    key_.push_back(pairs->size());
    for (const Unifier::Pair& pair : *pairs) key_.insert(key_.end(), {pair.column, pair.reg});
  }
  return key_;
}

Op& Plans::merge(Op* parent, Op op, bool shared) {
  Op** known = shared ? &sharedOps_[keyOf(parent, op)] : nullptr;
  if (known != nullptr && *known != nullptr) return **known;

  Op& added = ops_.emplace_back(std::move(op));
  if (known != nullptr) *known = &added;
  if (parent == nullptr) {
    starts_.push_back(&added);
  } else {
    added.depth = parent->depth + 1;
    parent->next.push_back(&added);
  }
  return added;
}

}  // namespace retex::rete
