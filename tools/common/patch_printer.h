#pragma once

#include <set>
#include <string>
#include <string_view>

#include "retex/engine.h"
#include "tools/common/console.h"

namespace retex::tools {

/// Prints commits as the transactions of an RDF Patch. Their numbers and external calls are comments.
class PatchPrinter {
 public:
  explicit PatchPrinter(Console& console) : console_(console) {}

  void print(const Commit& commit, const Delta& delta);

  // The same in steps.
  void begin(const Commit& commit);
  /// Takes a fact line. A patch has only triples, so any other fact is left out, with a note for each relation.
  void change(bool added, std::string_view fact);
  void end(const Commit& commit);

 private:
  Console& console_;
  std::set<std::string, std::less<>> leftOut_;
};

}  // namespace retex::tools
