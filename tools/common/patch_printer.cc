#include "tools/common/patch_printer.h"

#include <fmt/core.h>

#include "tools/common/results.h"

namespace retex::tools {

void PatchPrinter::print(const Commit& commit, const Delta& delta) {
  begin(commit);
  std::string line;
  delta.forEach([&](bool added, const RowView& row) {
    line.clear();
    row.appendTo(line);
    change(added, line);
  });
  end(commit);
}

void PatchPrinter::begin(const Commit& commit) {
  printCommitHead(console_, commit, "# ");
  console_.print("TX .");
}

void PatchPrinter::change(bool added, std::string_view fact) {
  if (fact.starts_with('<') || fact.starts_with("_:")) {
    console_.line() += added ? "A " : "D ";
    return console_.print(fact);
  }
  const std::string_view relation = fact.substr(0, fact.find('('));
  if (!leftOut_.emplace(relation).second) return;
  console_.report(fmt::format("note: the facts of '{}' are left out, since a patch has only triples", relation));
}

void PatchPrinter::end(const Commit& commit) { console_.print(commit.accepted() ? "TC ." : "TA ."); }

}  // namespace retex::tools
