#include "rete/compile/shapes.h"

#include <algorithm>

#include "rete/program/steps.h"
#include "rete/terms/vocabulary.h"

namespace retex::rete {

std::vector<Read> readsOf(Terms& terms, const Step& step) {
  std::vector<Read> reads;
  if (step.kind == Step::Kind::Match) reads.push_back({step, false});
  for (const Step& inner : step.body) {
    if (inner.kind == Step::Kind::Match) reads.push_back({inner, true});
  }
  if (step.kind == Step::Kind::ListItems) {
    for (const std::string_view link : {kRdfFirst, kRdfRest}) {
      reads.push_back({pattern({}, {Expr::named({}), Expr::constant(terms.iri(link)), Expr::named({})}), true});
    }
  }
  return reads;
}

ShapeIndex::Shape ShapeIndex::shapeOf(const Step& pattern) {
  Shape shape;
  for (const Expr& argument : pattern.arguments) shape.push_back(argument.isVariable() ? 0 : argument.term.value());
  if (pattern.kind == Step::Kind::Contribute) shape.back() = 0;  // The item gets another value than this one.
  return shape;
}

std::size_t ShapeIndex::add(const Step& pattern) {
  Group& group = groups_[pattern.name];
  Shape shape = shapeOf(pattern);
  const auto [entry, isNew] = group.numbers.try_emplace(shape, shapes_.size());
  if (isNew) {
    group.byColumn.resize(shape.size());
    for (std::size_t column = 0; column < shape.size(); ++column) {
      group.byColumn[column][shape[column]].push_back(entry->second);
    }
    shapes_.push_back(std::move(shape));
  }
  return entry->second;
}

std::vector<std::size_t> ShapeIndex::overlapping(const Step& pattern) const {
  const auto found = groups_.find(pattern.name);
  if (found == groups_.end()) return {};
  const Group& group = found->second;
  const Shape shape = shapeOf(pattern);
  const auto having = [&](std::size_t column, std::uint32_t value) {
    const auto list = group.byColumn[column].find(value);
    return list == group.byColumn[column].end() ? std::span<const std::size_t>() : std::span(list->second);
  };

  // Start from the column that leaves the fewest candidates.
  std::size_t best = shape.size();
  std::size_t fewest = group.numbers.size();
  for (std::size_t column = 0; column < shape.size(); ++column) {
    const std::size_t count = having(column, 0).size() + having(column, shape[column]).size();
    if (shape[column] != 0 && count < fewest) std::tie(best, fewest) = std::pair(column, count);
  }
  std::vector<std::size_t> numbers;
  if (best == shape.size()) {
    for (const auto& [other, number] : group.numbers) numbers.push_back(number);
  } else {
    for (const std::uint32_t value : {0U, shape[best]})
      std::ranges::copy(having(best, value), std::back_inserter(numbers));
  }
  const auto agree = [](std::uint32_t left, std::uint32_t right) { return left == 0 || right == 0 || left == right; };
  std::erase_if(numbers, [&](std::size_t number) { return !std::ranges::equal(shape, shapes_[number], agree); });
  return numbers;
}

}  // namespace retex::rete
