#pragma once

#include <string>

#include "rete/program/schema.h"
#include "rete/terms/terms.h"
#include "retex/error.h"

namespace retex::parser {

/// `FILE:LINE:COLUMN: error: message`, without the source line.
std::string firstLineOf(const Error& error);

/// Reads files one after another, as a run would, and tells in text what each held.
class Transcript {
 public:
  /// A line for each rule, fact or instruction, up to the first error, and one for that. A `.goal` file holds a goal.
  /// Declarations are remembered and not shown, unless the file's name starts with `declarations`.
  std::string read(const std::string& path);

 private:
  void readRules(const std::string& path, std::string& out);
  void readChanges(const std::string& path, std::string& out);

  rete::Terms terms_;
  rete::Schema schema_;
};

}  // namespace retex::parser
