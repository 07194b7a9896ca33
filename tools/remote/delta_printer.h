#pragma once

#include <optional>

#include "retex/v1/retex.pb.h"
#include "tools/common/patch_printer.h"

namespace retex::remote {

/// Prints and flushes commits as `--output` says: with `+` and `-` lines, or as an RDF Patch.
class DeltaPrinter {
 public:
  using Lines = google::protobuf::RepeatedPtrField<v1::Fact>;

  explicit DeltaPrinter(tools::Console& console);
  void print(const Commit& commit, const Lines& removed, const Lines& added);

 private:
  tools::Console& console_;
  std::optional<tools::PatchPrinter> patch_;
};

}  // namespace retex::remote
