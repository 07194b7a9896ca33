#include "rete/eval/rank_clock.h"

#include "retex/error.h"

namespace retex::rete {

void RankClock::failAtEnd() { throw Error("the commit has more than two billion rounds"); }

void RankClock::renumber(const Store& store) {
  std::vector<Rank> ranks{0};
  store.forEachTable([&](const Table& table) {
    for (RowId row = 0; row < table.rows().size(); ++row) {
      if (table.state(row).rank != ranks.back()) ranks.push_back(table.state(row).rank);
    }
  });
  std::ranges::sort(ranks);
  ranks.erase(std::unique(ranks.begin(), ranks.end()), ranks.end());
  store.forEachTable([&](Table& table) {
    table.renumberRanks([&](Rank rank) { return std::ranges::lower_bound(ranks, rank) - ranks.begin(); });
  });
  last_ = ranks.size();
}

}  // namespace retex::rete
