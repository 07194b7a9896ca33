#include "rete/compile/own_functors.h"

#include <fmt/format.h>

#include "rete/program/functor.h"
#include "rete/terms/print.h"

namespace retex::rete {
namespace {

constexpr std::string_view kPacking = "make functor";
constexpr std::string_view kConforming = "check type";
constexpr std::string_view kFault = "error if reached";

std::size_t allButLast(std::size_t arguments) { return arguments - 1; }

bool pack(Terms& terms, Tuple inputs, std::span<Term> outputs) {
  outputs[0] = terms.compound(inputs[0], inputs.subspan(1));
  return true;
}

bool conformOrThrow(Terms& terms, Tuple inputs, std::span<Term> outputs) {
  const ColumnType type = typeNamed(terms.text(inputs[1])).value_or(ColumnType::Any);
  outputs[0] = conform(terms, inputs[2], type);
  if (outputs[0]) return true;
  throw EvaluationError(
      fmt::format("{} has type {}, but gets {}", terms.text(inputs[0]), typeName(type), printTerm(terms, inputs[2])));
}

bool throwText(Terms& terms, Tuple inputs, std::span<Term> /*outputs*/) {
  throw EvaluationError(std::string(terms.text(inputs[0])));
}

Step call(std::string name, const Functor& functor, std::vector<Expr> arguments, Place place) {
  return {.kind = Step::Kind::Compute,
          .name = std::move(name),
          .arguments = std::move(arguments),
          .functor = &functor,
          .place = std::move(place)};
}

}  // namespace

Step packStep(Term name, std::vector<Expr> arguments, Expr result) {
  static const Functor functor{.inputs = allButLast, .call = pack};
  Place place = result.place;
  arguments.insert(arguments.begin(), Expr::constant(name));
  arguments.push_back(std::move(result));
  return call(std::string(kPacking), functor, std::move(arguments), std::move(place));
}

Step conformStep(Terms& terms, ColumnType type, const std::string& column, Expr value, Expr result) {
  static const Functor functor{.inputs = allButLast, .call = conformOrThrow};
  Place place = value.place;
  return call(std::string(kConforming), functor,
              {Expr::constant(terms.string(column)), Expr::constant(terms.string(typeName(type))), std::move(value),
               std::move(result)},
              std::move(place));
}

Step failingStep(Place place) {
  static const Functor functor{.inputs = [](std::size_t) -> std::size_t { return 0; },
                               .call = [](Terms&, Tuple, std::span<Term>) { return false; },
                               .filter = true};
  return call("never true", functor, {}, std::move(place));
}

Step faultStep(Terms& terms, const std::string& message, std::vector<Expr> outputs, Place place) {
  static const Functor functor{.inputs = [](std::size_t) -> std::size_t { return 1; }, .call = throwText};
  outputs.insert(outputs.begin(), Expr::constant(terms.string(message)));
  return call(std::string(kFault), functor, std::move(outputs), std::move(place));
}

bool isPacking(const Step& step) { return step.name == kPacking; }

bool isFault(const Step& step) { return step.name == kFault; }

bool isConforming(const Step& step) { return step.name == kConforming; }

}  // namespace retex::rete
