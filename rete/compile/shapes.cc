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
  const std::uint32_t relation = relations_.try_emplace(pattern.name, relations_.size()).first->second;
  byRelation_.resize(relations_.size());
  Shape shape = shapeOf(pattern);
  const auto [entry, isNew] = numbers_.try_emplace({relation, shape}, shapes_.size());
  if (isNew) {
    byRelation_[relation].push_back(entry->second);
    for (std::uint32_t column = 0; column < shape.size(); ++column) {
      byValue_[{relation, column, shape[column]}].push_back(entry->second);
    }
    shapes_.push_back(std::move(shape));
  }
  return entry->second;
}

std::span<const std::uint32_t> ShapeIndex::having(std::uint32_t relation, std::uint32_t column,
                                                  std::uint32_t value) const {
  const auto found = byValue_.find({relation, column, value});
  if (found == byValue_.end()) return {};
  return {found->second.data(), found->second.size()};
}

std::vector<std::size_t> ShapeIndex::overlapping(const Step& pattern) const {
  const auto found = relations_.find(pattern.name);
  if (found == relations_.end()) return {};
  const std::uint32_t relation = found->second;
  const Shape shape = shapeOf(pattern);

  // Start from the column that leaves the fewest candidates.
  std::span<const std::uint32_t> open(byRelation_[relation].data(), byRelation_[relation].size());
  std::span<const std::uint32_t> equal;
  for (std::uint32_t column = 0; column < shape.size(); ++column) {
    if (shape[column] == 0) continue;
    const std::pair candidates(having(relation, column, 0), having(relation, column, shape[column]));
    if (candidates.first.size() + candidates.second.size() < open.size() + equal.size())
      std::tie(open, equal) = candidates;
  }
  std::vector<std::size_t> numbers(open.begin(), open.end());
  numbers.insert(numbers.end(), equal.begin(), equal.end());
  const auto agree = [](std::uint32_t left, std::uint32_t right) { return left == 0 || right == 0 || left == right; };
  std::erase_if(numbers, [&](std::size_t number) { return !std::ranges::equal(shape, shapes_[number], agree); });
  return numbers;
}

}  // namespace retex::rete
