#include "rete/partition/layout.h"

#include <fmt/format.h>

#include <bit>

#include "rete/program/fingerprint.h"
#include "rete/program/steps.h"

namespace retex::rete {

std::uint64_t hashOfValue(const Terms& terms, Term term) {
  if (term.isInline()) return mixHash(1, term.value());
  const Term plain = term.withSpelling(0);
  switch (terms.kind(plain)) {
    case TermKind::Integer:
      return mixHash(2, terms.asInteger(plain));
    case TermKind::Float:
      return mixHash(3, std::bit_cast<std::uint64_t>(terms.asFloat(plain)));
    case TermKind::Boolean:
      return mixHash(4, terms.asBoolean(plain) ? 1 : 0);
    case TermKind::Compound: {
      std::uint64_t hash = hashOfValue(terms, terms.compoundName(plain));
      for (const Term argument : terms.arguments(plain)) hash = mixHash(hash, hashOfValue(terms, argument));
      return hash;
    }
    default:
      return mixHash(5, fingerprintOf(terms.text(plain)));
  }
}

std::string tableKey(const Terms& terms, std::string_view relation, Term predicate) {
  // No space, which would make it a hidden relation.
  return relation.empty() ? fmt::format("<{:x}>", hashOfValue(terms, predicate)) : std::string(relation);
}

std::optional<std::string> tableKey(const Terms& terms, const Step& pattern) {
  if (!pattern.name.empty()) return pattern.name;
  if (pattern.arguments[1].isVariable()) return std::nullopt;
  return tableKey(terms, {}, pattern.arguments[1].term);
}

RankList Placement::ranksOf(const Terms& terms, const Term* row) const {
  RankList ranks{0};
  unsigned stride = 1;
  for (const Axis& axis : axes) {
    if (axis.column) {
      const auto place = (mixHash(stride, hashOfValue(terms, row[*axis.column])) >> 32) * axis.length >> 32;
      for (unsigned& rank : ranks) rank += stride * place;
    } else {
      for (std::size_t at = 0, more = ranks.size() * (axis.length - 1); at < more; ++at) {
        ranks.push_back(ranks[at] + stride);
      }
    }
    stride *= axis.length;
  }
  return ranks;
}

std::string Placement::toString() const {
  std::string text = "on";
  for (const Axis& axis : axes) {
    text += axis.column ? fmt::format(" {} by {}", axis.length, *axis.column) : fmt::format(" all {}", axis.length);
  }
  return text;
}

std::optional<Placement> Layout::placementOf(const std::string& table, std::size_t arity) const {
  if (const auto found = placed_.find(table); found != placed_.end()) {
    // A relation can be declared again with fewer columns.
    const auto fits = [&](const Placement::Axis& axis) { return !axis.column || *axis.column < arity; };
    if (std::ranges::all_of(found->second.axes, fits)) return found->second;
  }
  if (isHidden(table)) return std::nullopt;
  return arity == 0 ? Placement() : by(0);
}

std::optional<std::string> Layout::homeVariable(const Terms& terms, const Step& pattern) const {
  const std::vector<Expr> columns = columnsOf(pattern);
  std::optional<std::size_t> column = 0;
  if (const std::optional<std::string> table = tableKey(terms, pattern)) {
    const Placement home = placementOf(*table, columns.size()).value_or(Placement());
    column = home.axes.empty() ? std::nullopt : home.axes[0].column;
  } else {
    for (auto at = placed_.lower_bound("<"); at != placed_.end() && at->first.starts_with('<'); ++at) {
      if (at->second.axes[0].column != 0) column.reset();
    }
  }
  return column && columns[*column].isVariable() ? std::optional(columns[*column].variable) : std::nullopt;
}

}  // namespace retex::rete
