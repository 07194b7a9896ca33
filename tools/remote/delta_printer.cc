#include "tools/remote/delta_printer.h"

#include "tools/cli/flags.h"
#include "tools/common/results.h"

namespace retex::remote {

DeltaPrinter::DeltaPrinter(tools::Console& console) : console_(console) {
  if (FLAGS_output == "patch") patch_.emplace(console);
}

void DeltaPrinter::print(const Commit& commit, const Lines& removed, const Lines& added) {
  patch_ ? patch_->begin(commit) : tools::printCommitHead(console_, commit);
  for (const bool adds : {false, true}) {
    for (const v1::Fact& fact : adds ? added : removed) {
      patch_ ? patch_->change(adds, fact.line()) : tools::printChange(console_, adds, fact.line());
    }
  }
  if (patch_) patch_->end(commit);
  console_.flush();
}

}  // namespace retex::remote
