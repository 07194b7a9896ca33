#include "tools/cluster/rank_stats.h"

#include <fmt/format.h>

#include <algorithm>

#include "tools/common/memory.h"
#include "tools/common/results.h"

namespace retex::tools {
namespace {

struct Figure {
  std::string_view name;
  std::uint64_t value = 0;
  bool isBytes = false;
};

std::vector<Figure> figuresOf(const txn::Rounds& rounds, txn::Member& member, const Stats& stats) {
  std::uint64_t hiddenRows = 0;
  std::uint64_t tableBytes = 0;
  member.engine().world().store.forEachTable([&](const rete::Table& table) {
    hiddenRows += table.hidden() ? table.visibleCount() : 0;
    tableBytes += table.bytes();
  });
  return {{"facts", stats.facts},
          {"other rows", hiddenRows},
          {"terms", stats.terms},
          {"steps", stats.steps},
          {"tokens sent", member.sentTokens()},
          {"MiB sent", rounds.traffic().bytesSent, true},
          {"MiB received", rounds.traffic().bytesReceived, true},
          {"MiB in tables", tableBytes, true},
          {"MiB at peak", peakMemory(), true}};
}

std::string cell(const Figure& figure, std::string_view text) {
  constexpr std::size_t kNarrowest = 9;
  return fmt::format("  {:>{}}", text, std::max(figure.name.size(), kNarrowest));
}

}  // namespace

std::vector<std::string> gatherStats(txn::Rounds& rounds, txn::Member& member, double seconds) {
  const Stats stats = member.engine().stats();
  const std::vector<Figure> figures = figuresOf(rounds, member, stats);
  std::string titles = "rank";
  std::string row = fmt::format("{:>4}", rounds.rank());
  for (const Figure& figure : figures) {
    titles += cell(figure, figure.name);
    row += cell(figure, figure.isBytes ? fmt::format("{:.1f}", static_cast<double>(figure.value) / kMebibyte)
                                       : std::to_string(figure.value));
  }
  std::vector<std::string> lines;
  const auto line = [&](std::string_view name, std::uint64_t value) {
    lines.push_back(namedValue(name, std::to_string(value)));
  };
  line("commits", stats.commits);
  line("refused commits", stats.refusedCommits);
  line("rules", stats.rules);
  line("facts", rounds.total(stats.facts));
  line("steps", rounds.total(stats.steps));
  line("suspended facts", rounds.total(stats.suspended));
  line("ranks", rounds.ranks());
  line("rounds", rounds.traffic().rounds);
  lines.push_back(namedValue("time", fmt::format("{:.3f} s", seconds)));
  lines.push_back(titles);
  for (txn::Parcel& parcel : rounds.gather({0, row})) lines.push_back(std::move(parcel.bytes));
  return lines;
}

}  // namespace retex::tools
