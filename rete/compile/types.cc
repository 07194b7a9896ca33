#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "rete/compile/own_functors.h"
#include "rete/compile/passes.h"
#include "rete/program/steps.h"
#include "rete/terms/print.h"

namespace retex::rete {
namespace {

using Kind = Step::Kind;

bool isNumeric(ColumnType type) { return type == ColumnType::Int || type == ColumnType::Float; }

class TypeChecker {
 public:
  explicit TypeChecker(const CompileContext& context) : context_(context) {}

  std::vector<Step> checkBody(std::vector<Step> steps) {
    std::vector<Step> checked;
    for (Step& step : steps) {
      step.body = checkBody(std::move(step.body));
      const bool writes = step.kind == Kind::Insert || step.kind == Kind::External;
      check(step, writes ? inputCount(step) : 0, checked);
      for (const std::string& name : boundBy(step)) types_.try_emplace(name, ColumnType::Any);
      checked.push_back(std::move(step));
    }
    return checked;
  }

  /// The first `written` arguments must fit their columns. Checks that have to wait for the values go to `before`.
  void check(Step& step, std::size_t written, std::vector<Step>& before) {
    const Declaration* declaration = step.kind == Kind::Compute ? nullptr : context_.schema.find(step.name);
    if (declaration == nullptr || step.kind == Kind::Now) return;
    std::vector<Column> columns = declaration->columns;
    std::stable_partition(columns.begin(), columns.end(), [](const Column& column) { return !column.output; });
    for (std::size_t at = 0; at < columns.size(); ++at) {
      Expr& argument = step.arguments[at];
      const ColumnType type = columns[at].type;
      const std::string label = fmt::format("column '{}' of {}", columns[at].name, step.name);
      if (!argument.isVariable()) {
        conformConstant(argument, type, label);
      } else if (typeOf(argument, type, label) != type && type != ColumnType::Any && at < written) {
        Expr result = Expr::named(fmt::format("{} typed {}", argument.variable, ++count_), argument.place);
        before.push_back(conformStep(context_.terms, type, label, std::exchange(argument, result), result));
      }
    }
  }

 private:
  void conformConstant(Expr& constant, ColumnType type, const std::string& label) {
    const Term conformed = conform(context_.terms, constant.term, type);
    if (!conformed) {
      throw Error(constant.place.error(
          fmt::format("{} has type {}, but gets {}", label, typeName(type), printTerm(context_.terms, constant.term))));
    }
    constant.term = conformed;
  }

  /// A variable has the type of the column that binds it first.
  ColumnType typeOf(const Expr& variable, ColumnType wanted, const std::string& label) {
    const ColumnType type = types_.try_emplace(variable.variable, wanted).first->second;
    if (type == wanted || type == ColumnType::Any || wanted == ColumnType::Any) return type;
    if ((isNumeric(type) && isNumeric(wanted)) || std::min(type, wanted) >= ColumnType::Name) return type;
    throw Error(
        variable.place.error(fmt::format("{} has type {}, but {} has type {}", label, typeName(wanted),
                                         variable.variable.substr(0, variable.variable.find(' ')), typeName(type))));
  }

  const CompileContext& context_;
  std::map<std::string, ColumnType> types_;
  int count_ = 0;
};

}  // namespace

void checkTypes(const CompileContext& context, CheckedRule& rule) {
  TypeChecker checker(context);
  rule.body = checker.checkBody(std::move(rule.body));
  for (Step& head : rule.head) checker.check(head, head.kind == Kind::Remove ? 0 : head.arguments.size(), rule.body);
}

}  // namespace retex::rete
