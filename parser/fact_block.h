#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "parser/files.h"

namespace retex::rete {
class Threads;
}

namespace retex::parser {

/// Some hundred consecutive facts of a file, each of which fits its declaration.
struct FactBlock {
  struct Fact {
    const rete::Declaration* relation;  ///< Null for a triple.
    std::uint32_t first;                ///< In `terms`.
    std::uint32_t count;
  };

  [[nodiscard]] rete::Tuple argumentsOf(const Fact& fact) const { return {terms.data() + fact.first, fact.count}; }
  static std::string_view nameOf(const Fact& fact) {
    return fact.relation == nullptr ? std::string_view() : fact.relation->name;
  }

  /// Takes what a `FactSink` is given.
  void add(const rete::Schema& schema, std::string_view relation, rete::Tuple arguments) {
    const bool asBefore = !facts.empty() && nameOf(facts.back()) == relation;
    const rete::Declaration* declaration = asBefore ? facts.back().relation : schema.find(relation);
    const auto first = static_cast<std::uint32_t>(terms.size());
    terms.insert(terms.end(), arguments.begin(), arguments.end());
    facts.push_back({declaration, first, static_cast<std::uint32_t>(arguments.size())});
  }
  void clear() {
    facts.clear();
    terms.clear();
  }

  std::vector<Fact> facts;
  std::vector<rete::Term> terms;
};

using BlockSink = std::function<void(const FactBlock& block)>;

/// As `readDataFile`. The facts before a fault reach the sink before it is thrown.
///
/// With `threads`, other threads read on while the sink runs, which must then make no terms. Terms, facts and errors
/// are the same without them, and the sink may then end by collecting all terms but blank nodes.
void readDataBlocks(rete::Terms& terms, const rete::Schema& schema, const std::string& path, const BlockSink& sink,
                    const Files* files, rete::Threads* threads);

}  // namespace retex::parser
