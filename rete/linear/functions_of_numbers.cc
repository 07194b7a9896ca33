#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>

#include "rete/linear/functions_by_topic.h"
#include "rete/program/functor.h"

namespace retex::rete::linear {
namespace numbers {
namespace {

using Call = const FunctionCall&;

Word absolute(Call call) {
  if (intAt(call, 0) == std::numeric_limits<std::int64_t>::min()) throw EvaluationError("abs overflows an int");
  return ofInt(std::abs(intAt(call, 0)));
}

Word least(Call call) {
  return call.arguments[compare(call.arguments[1], call.arguments[0], call.types[0]) < 0 ? 1 : 0];
}

Word greatest(Call call) {
  return call.arguments[compare(call.arguments[1], call.arguments[0], call.types[0]) > 0 ? 1 : 0];
}

Word floatToInt(Call call) {
  const double value = floatAt(call, 0);
  if (value >= -0x1p63 && value < 0x1p63) return ofInt(static_cast<std::int64_t>(value));
  throw EvaluationError(fmt::format("the float {} does not fit in an int", value));
}

Word intPower(Call call) {
  std::int64_t base = intAt(call, 0);
  std::int64_t exponent = intAt(call, 1);
  if (exponent < 0) throw EvaluationError(fmt::format("intpower: the exponent {} is negative", exponent));
  std::int64_t result = 1;
  for (; exponent > 0; exponent /= 2) {
    if ((exponent % 2 == 1 && __builtin_mul_overflow(result, base, &result)) ||
        (exponent > 1 && __builtin_mul_overflow(base, base, &base))) {
      throw EvaluationError("intpower overflows an int");
    }
  }
  return ofInt(result);
}

Word truncated(Call call) {
  const double scale = std::pow(10.0, static_cast<double>(intAt(call, 1)));
  const double scaled = floatAt(call, 0) * scale;
  if (!std::isfinite(scaled)) return call.arguments[0];
  return ofFloat(scale == 0 ? 0 : std::trunc(scaled) / scale);
}

// The standard distributions differ between libraries, and a seed must give one result everywhere.
Word randomInt(Call call) {
  if (intAt(call, 0) <= 0) throw EvaluationError(fmt::format("randint: the bound {} is not positive", intAt(call, 0)));
  const Word bound = call.arguments[0];
  const Word biased = (0 - bound) % bound;
  Word drawn = call.random();
  while (drawn < biased) drawn = call.random();
  return drawn % bound;
}

Word randomFloat(Call call) { return ofFloat(static_cast<double>(call.random() >> 11) * 0x1p-53); }

Word nodeToInt(Call call) {
  if (const std::optional<std::int64_t> number = numberOf(call.arguments[0])) return ofInt(*number);
  throw EvaluationError("node2int: this node has no number");
}

// Vectors of logarithms of probabilities, for belief propagation.
using Vector = std::vector<double>;

Vector vectorAt(Call call, std::size_t place) {
  Vector values;
  for (Word list = call.arguments[place]; list != 0; list = tailOf(list)) values.push_back(asFloat(headOf(list)));
  return values;
}

Word listOfFloats(Call call, const Vector& values) {
  Word list = 0;
  for (auto value = values.rbegin(); value != values.rend(); ++value) list = call.heap.cons(ofFloat(*value), list);
  return list;
}

template <typename Combine>
Vector pairwise(Call call, std::string_view name, Combine combine) {
  Vector left = vectorAt(call, 0);
  const Vector right = vectorAt(call, 1);
  if (left.size() != right.size()) {
    throw EvaluationError(fmt::format("{}: the lists have {} and {} items", name, left.size(), right.size()));
  }
  std::ranges::transform(left, right, left.begin(), combine);
  return left;
}

/// Takes the largest out first, so that small probabilities do not vanish.
double logOfSum(const Vector& logarithms) {
  double largest = -std::numeric_limits<double>::infinity();
  for (const double value : logarithms) largest = std::max(largest, value);
  if (!std::isfinite(largest)) return largest;
  double sum = 0;
  for (const double value : logarithms) sum += std::exp(value - largest);
  return largest + std::log(sum);
}

Word normalize(Call call) {
  Vector values = vectorAt(call, 0);
  const double total = logOfSum(values);
  for (double& value : values) value -= total;
  return listOfFloats(call, values);
}

Word damp(Call call) {
  const double weight = floatAt(call, 2);
  return listOfFloats(call, pairwise(call, "damp", [&](double first, double second) {
                        return logOfSum({std::log1p(-weight) + first, std::log(weight) + second});
                      }));
}

Word residual(Call call) {
  const Vector gaps = pairwise(
      call, "residual", [](double first, double second) { return std::abs(std::exp(first) - std::exp(second)); });
  return ofFloat(gaps.empty() ? 0 : std::accumulate(gaps.begin(), gaps.end(), 0.0) / static_cast<double>(gaps.size()));
}

Word convolve(Call call) {
  const Vector matrix = vectorAt(call, 0);
  const Vector values = vectorAt(call, 1);
  const std::size_t size = values.size();
  if (matrix.size() != size * size) {
    throw EvaluationError(fmt::format("convolve: the matrix has {} items, not {}", matrix.size(), size * size));
  }
  Vector result(size);
  Vector products(size);
  for (std::size_t to = 0; to < size; ++to) {
    for (std::size_t from = 0; from < size; ++from) products[from] = matrix[from * size + to] + values[from];
    result[to] = logOfSum(products);
  }
  return listOfFloats(call, result);
}

constexpr auto kFunctions = std::to_array<Function>({
    {"abs", "int -> int", absolute},
    {"fabs", "float -> float", [](Call call) { return ofFloat(std::abs(floatAt(call, 0))); }},
    {"min", "T, T -> T", least},
    {"max", "T, T -> T", greatest},
    {"sqrt", "float -> float", [](Call call) { return ofFloat(std::sqrt(floatAt(call, 0))); }},
    {"exp", "float -> float", [](Call call) { return ofFloat(std::exp(floatAt(call, 0))); }},
    {"log", "float -> float", [](Call call) { return ofFloat(std::log(floatAt(call, 0))); }},
    {"sin", "float -> float", [](Call call) { return ofFloat(std::sin(floatAt(call, 0))); }},
    {"cos", "float -> float", [](Call call) { return ofFloat(std::cos(floatAt(call, 0))); }},
    {"floor", "float -> float", [](Call call) { return ofFloat(std::floor(floatAt(call, 0))); }},
    {"ceil", "float -> float", [](Call call) { return ofFloat(std::ceil(floatAt(call, 0))); }},
    {"round", "float -> float", [](Call call) { return ofFloat(std::round(floatAt(call, 0))); }},
    {"sigmoid", "float -> float", [](Call call) { return ofFloat(1 / (1 + std::exp(-floatAt(call, 0)))); }},
    {"pow", "float, float -> float", [](Call call) { return ofFloat(std::pow(floatAt(call, 0), floatAt(call, 1))); }},
    {"intpower", "int, int -> int", intPower},
    {"truncate", "float, int -> float", truncated},
    {"float2int", "float -> int", floatToInt},
    {"int", "float -> int", floatToInt},
    {"node2int", "node -> int", nodeToInt},
    {"randint", "int -> int", randomInt},
    {"randfloat", "-> float", randomFloat},
    {"addfloatlists", "list float, list float -> list float",
     [](Call call) { return listOfFloats(call, pairwise(call, "addfloatlists", std::plus())); }},
    {"divide", "list float, list float -> list float",
     [](Call call) { return listOfFloats(call, pairwise(call, "divide", std::minus())); }},
    {"normalize", "list float -> list float", normalize},
    {"damp", "list float, list float, float -> list float", damp},
    {"residual", "list float, list float -> float", residual},
    {"convolve", "list float, list float -> list float", convolve},
});

}  // namespace
}  // namespace numbers

std::span<const Function> numberFunctions() { return numbers::kFunctions; }

}  // namespace retex::rete::linear
