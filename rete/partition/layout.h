#pragma once

#include <boost/container/small_vector.hpp>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "rete/program/program.h"
#include "rete/terms/terms.h"

// A *rank* is here one process of a cluster, as in MPI, and not the age of a fact.
namespace retex::rete {

/// Equal for equal terms, in every process.
std::uint64_t hashOfValue(const Terms& terms, Term term);

/// Names a table in every process: a relation, or a predicate if the relation is empty.
std::string tableKey(const Terms& terms, std::string_view relation, Term predicate);
/// None for a variable predicate.
std::optional<std::string> tableKey(const Terms& terms, const Step& pattern);

using RankList = boost::container::small_vector<unsigned, 4>;

/// Which ranks keep a row. They form a grid, and along each axis the row goes to one place or to all. Without axes, it
/// goes to rank 0.
struct Placement {
  struct Axis {
    std::optional<std::size_t> column;  ///< Its value picks the place. None: all.
    unsigned length = 1;

    friend bool operator==(const Axis&, const Axis&) = default;
  };
  std::vector<Axis> axes;

  [[nodiscard]] RankList ranksOf(const Terms& terms, const Term* row) const;
  [[nodiscard]] std::string toString() const;
  friend bool operator==(const Placement&, const Placement&) = default;
};

/// Where the rows of each table are kept. It is the same on all ranks, and a table's placement never changes.
///
/// Each fact has one *home*, which counts its supports. That goes by its first column, unless another was chosen before
/// the table had rows.
class Layout {
 public:
  explicit Layout(unsigned ranks) : ranks_(ranks) {}

  [[nodiscard]] unsigned ranks() const { return ranks_; }
  [[nodiscard]] Placement by(std::size_t column) const { return {{{column, ranks_}}}; }
  [[nodiscard]] Placement everywhere() const { return {{{std::nullopt, ranks_}}}; }

  void place(const std::string& table, const Placement& placement) { placed_.try_emplace(table, placement); }
  /// None for a memory of the network, whose rows stay where they are made.
  [[nodiscard]] std::optional<Placement> placementOf(const std::string& table, std::size_t arity) const;
  [[nodiscard]] bool isPlaced(const std::string& table) const { return placed_.contains(table); }
  /// The variable of the pattern that decides the homes of its facts, if one does.
  [[nodiscard]] std::optional<std::string> homeVariable(const Terms& terms, const Step& pattern) const;

  /// Whether the homes of empty tables can still be chosen.
  [[nodiscard]] bool isOpen() const { return open_; }
  void close() { open_ = false; }

 private:
  unsigned ranks_;
  bool open_ = true;
  std::map<std::string, Placement> placed_;
};

}  // namespace retex::rete
