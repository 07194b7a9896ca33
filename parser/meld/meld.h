#pragma once

#include <map>
#include <string>
#include <vector>

#include "rete/program/program.h"
#include "retex/batch.h"

// Linear Meld. Each function throws `Error` for bad syntax or types.
namespace retex::parser {

struct MeldSettings {
  std::map<std::string, std::string> constants;  ///< Each is an expression, and replaces any `const` of its name.
  std::vector<std::string> arguments;            ///< `@arg1` is the first.
};

/// A program whose rules are `linear` and typed, with constants and functions written out. With `files` it never looks
/// at the disk, and keeps them in the program.
rete::Program readMeldFile(rete::Terms& terms, const std::string& path, std::shared_ptr<const Files> files,
                           const MeldSettings& settings);
/// A file and all that it includes, by their paths from its folder. Only their syntax is checked.
Files gatherMeldFiles(const std::string& path);

}  // namespace retex::parser
