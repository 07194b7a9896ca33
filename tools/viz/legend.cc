#include "tools/viz/legend.h"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "tools/viz/cards.h"
#include "tools/viz/describe.h"
#include "tools/viz/plain_text.h"

namespace retex::viz {
namespace {

constexpr Size kSymbol{72, 24};
constexpr double kEntryWidth = 320;
constexpr std::size_t kEntryColumns = 39;

Drawing legendEntry(std::string symbol, std::string_view meaning) {
  const std::vector<std::string> lines = wrapped(meaning, kEntryColumns);
  Point next{kSymbol.width + 12, lines.size() == 1 ? 1.0 : -5.0};
  for (const std::string& line : lines) {
    next.y += kLineHeight;
    symbol += textAt(next, "meaning", line);
  }
  return {{kEntryWidth, std::max(kSymbol.height, next.y + 2)}, std::move(symbol)};
}

std::string shapeSymbol(std::string_view classes, Look look, std::string_view name) {
  return fmt::format(R"(<g class="{}">{}{}</g>)", classes, shapeOf(look, kSymbol),
                     textAt({kSymbol.width / 2, kLineHeight}, "caption", name));
}

std::string arrowSymbol(std::string_view kind) {
  const Point start{0, kSymbol.height / 2};
  const Point end{kSymbol.width - 8, start.y};
  return arrowAlong({{start, start, end, end}, {kSymbol.width, start.y}}, kind);
}

}  // namespace

Drawing legendOf(const Symbols& symbols, double width) {
  std::vector<Drawing> entries;
  for (const Look look : symbols.looks) {
    const LookWords& words = wordsFor(look);
    entries.push_back(legendEntry(shapeSymbol(words.name, look, words.name), words.meaning));
  }
  for (const MarkWords& words : symbols.marks) {
    entries.push_back(legendEntry(shapeSymbol("bare", Look::Join, words.mark), words.meaning));
  }
  const auto addIf = [&](bool present, std::string symbol, std::string_view meaning) {
    if (present) entries.push_back(legendEntry(std::move(symbol), meaning));
  };
  addIf(true, arrowSymbol("flow"), "Tokens go this way. A token is a match of a rule's steps so far.");
  addIf(symbols.undo, arrowSymbol("undo"), "A rollback goes back this way, and undoes each transition.");
  addIf(symbols.feed, arrowSymbol("feed"), "Facts made here are read there, so a rollback goes on this way.");
  addIf(symbols.costly, shapeSymbol("join costly", Look::Join, "costly"), "Among the nodes with the most tokens.");
  addIf(symbols.pointer, shapeSymbol("pointer", Look::Alpha, "n7"), "Stands for a node that is drawn elsewhere.");
  addIf(symbols.shared, shapeSymbol("bare", Look::Join, "shared by"),
        "Several rules use the node. Its variables are named as in the first.");
  addIf(symbols.feedLeftOut, shapeSymbol("bare", Look::Join, "not drawn"),
        "Heads feed the alpha nodes that match them, in too many ways to draw.");
  return inRows(entries, width, {14, 12});
}

}  // namespace retex::viz
