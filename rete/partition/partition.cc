#include "rete/partition/partition.h"

#include <fmt/format.h>

#include <algorithm>

#include "rete/network/network.h"
#include "rete/partition/stages.h"

namespace retex::rete {
namespace {

bool readsAnyPredicate(const CheckedRule& rule) {
  return std::ranges::any_of(rule.body, [](const Step& step) {
    const Step& read = patternOf(step);
    return read.kind == Step::Kind::Match && read.name.empty() && read.arguments[1].isVariable();
  });
}

/// Those that no rule may choose.
void placeFixedTables(const Schema& schema, Layout& layout) {
  layout.place(std::string(kHiddenNodes), layout.everywhere());
  layout.place(std::string(kPrinted), layout.by(0));
  for (const auto& [name, declaration] : schema.declarations()) {
    if (declaration.use == Declaration::Use::Plain) continue;
    layout.place(name, layout.by(0));
    if (layout.placementOf(name, declaration.columns.size()) == layout.by(0)) continue;
    throw Error(
        declaration.place.error(fmt::format("'{}' cannot be partitioned by node, since earlier rules have placed it by "
                                            "another column; load this file first",
                                            name)));
  }
}

}  // namespace

Circuit partition(Terms& terms, const Compiled& compiled, const Census& census, Layout& layout, unsigned rank) {
  const std::vector<CheckedRule>& rules = compiled.plainRules;
  placeFixedTables(compiled.schema, layout);
  // A pattern with a variable predicate can join at home only if all triples are placed alike.
  const bool triplesStayBySubject = std::ranges::any_of(rules, readsAnyPredicate);
  const HomeIsOpen homeIsOpen = [&](const Step& read) {
    const std::optional<std::string> table = tableKey(terms, read);
    return layout.isOpen() && table && !census.contains(*table) && !layout.isPlaced(*table) &&
           !(read.name.empty() && triplesStayBySubject);
  };
  const Sizes sizes(terms, census, rules);
  Stages stages(terms, layout, rank);
  for (const CheckedRule& rule : rules) {
    const Route route = routeOf(terms, compiled.schema, layout, sizes, homeIsOpen, rule);
    for (const auto& [table, column] : route.homes) layout.place(table, layout.by(column));
    stages.add(rule, route);
  }
  layout.close();
  Network network(terms, compiled.schema);
  for (const CheckedRule& stage : stages.rules()) network.add(stage);
  return circuitOf(terms, network, {});
}

}  // namespace retex::rete
