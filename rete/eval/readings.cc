#include "rete/eval/readings.h"

#include <fmt/chrono.h>

#include <array>
#include <boost/unordered/unordered_flat_set.hpp>
#include <chrono>

#include "rete/terms/vocabulary.h"

namespace retex::rete {

Term readList(Terms& terms, const Store& store, Term head, std::vector<Term>& cells) {
  std::vector<FactRef> found;
  const auto objectOf = [&](Term cell, Term link) {
    found.clear();
    store.match(kTriples, std::array{cell, link, Term()}, found);
    Term least;
    for (const FactRef fact : found) {
      const Term object = store.read(fact)[2];
      if (!least || std::is_lt(terms.compare(object, least))) least = object;
    }
    return least;
  };
  const Term first = terms.iri(kRdfFirst);
  const Term rest = terms.iri(kRdfRest);
  std::vector<Term> items;
  boost::unordered_flat_set<std::uint32_t> met;
  for (Term cell = head; cell && met.insert(cell.value()).second; cell = objectOf(cell, rest)) {
    cells.push_back(cell);
    const Term item = objectOf(cell, first);
    if (!item) break;
    items.push_back(item);
  }
  return terms.compound(terms.string("list"), items);
}

Term readClock(Terms& terms) {
  const auto now = std::chrono::system_clock::now();
  const auto millis = std::chrono::duration_cast<std::chrono::milliseconds>(now.time_since_epoch()).count() % 1000;
  return terms.literal(fmt::format("{:%FT%T}.{:03}Z", fmt::gmtime(std::chrono::system_clock::to_time_t(now)), millis),
                       "http://www.w3.org/2001/XMLSchema#dateTime");
}

}  // namespace retex::rete
