#include "rete/eval/cases.h"

#include <algorithm>
#include <map>
#include <optional>

#include "rete/program/functor.h"

namespace retex::rete {
namespace {

constexpr std::size_t kFewestCases = 8;

/// What siblings must share to go behind one switch, and what tells this one from the others.
struct Case {
  struct Group {
    Table* table = nullptr;  ///< Null for a test of equality.
    ColumnMask mask = 0;     ///< The columns that variables give.
    std::vector<Register> variables;
    std::vector<std::uint32_t> columns;  ///< Those of the constants.

    friend auto operator<=>(const Group&, const Group&) = default;
  };

  Group group;
  std::uint64_t hash = 0;
};

std::optional<Case> equalityCase(const Terms& terms, Plans& plans, const Op& op) {
  if (!op.step->functor->equates || plans.isConstant(op.inputs[0]) == plans.isConstant(op.inputs[1]))
    return std::nullopt;
  const std::size_t at = plans.isConstant(op.inputs[0]) ? 0 : 1;
  const Term constant = plans.registers()[op.inputs[at]];
  if (terms.kind(constant) == TermKind::Literal) return std::nullopt;
  return Case{{.variables = {op.inputs[1 - at]}}, mixHash(0, constant.value())};
}

std::optional<Case> probeCase(Plans& plans, const Op& op) {
  if (op.table == nullptr || op.table->rows().arity() > kMaskColumns) return std::nullopt;
  Case found{{op.table}};
  auto input = op.inputs.begin();
  for (std::uint32_t column = 0; column < op.table->rows().arity(); ++column) {
    if (op.kind == Op::Kind::Probe && (op.mask >> column & 1) == 0) continue;
    if (const Register reg = *input++; plans.isConstant(reg)) {
      found.group.columns.push_back(column);
      found.hash = mixHash(found.hash, plans.registers()[reg].value());
    } else {
      found.group.mask |= ColumnMask{1} << column;
      found.group.variables.push_back(reg);
    }
  }
  return found.group.columns.empty() ? std::nullopt : std::optional(std::move(found));
}

std::optional<Case> caseOf(const Terms& terms, Plans& plans, const Op& op) {
  if (op.kind == Op::Kind::Call) return equalityCase(terms, plans, op);
  return op.kind == Op::Kind::Probe || op.kind == Op::Kind::Lookup ? probeCase(plans, op) : std::nullopt;
}

}  // namespace

void addSwitches(const Terms& terms, Plans& plans, std::deque<Op>& ops, std::list<Cases>& cases) {
  for (std::size_t at = 0, count = ops.size(); at < count; ++at) {
    Op& parent = ops[at];
    if (parent.next.size() < kFewestCases) continue;
    std::vector<std::optional<Case>> own;
    std::map<Case::Group, std::size_t> sizes;
    for (const Op* child : parent.next) {
      if (const std::optional<Case>& one = own.emplace_back(caseOf(terms, plans, *child))) ++sizes[one->group];
    }
    std::map<Case::Group, std::pair<Op*, Cases*>> switches;
    auto next = own.begin();
    for (const Op* child : std::exchange(parent.next, {})) {
      const std::optional<Case>& one = *next++;
      if (!one || sizes[one->group] < kFewestCases) {
        parent.next.push_back(child);
        continue;
      }
      auto& [op, table] = switches[one->group];
      if (op == nullptr) {
        const Case::Group& group = one->group;
        table = &cases.emplace_back(Cases{group.columns});
        op = &ops.emplace_back(Op{.kind = Op::Kind::Switch,
                                  .depth = child->depth,
                                  .liveRegisters = child->liveRegisters,
                                  .table = group.table,
                                  .mask = group.mask,
                                  .inputs = {group.variables.begin(), group.variables.end()},
                                  .cases = table});
        parent.next.push_back(op);
      }
      op->next.push_back(child);
      table->byHash[one->hash].push_back(child);
    }
  }
}

}  // namespace retex::rete
