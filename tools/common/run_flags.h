#pragma once

#include <string>
#include <vector>

#include "retex/engine.h"
#include "tools/common/program.h"

namespace retex::tools {

struct RunSettings {
  std::string changesFile;  ///< Empty for none.
  bool stats = false;
  Options engine;
};

/// A command's own flags, followed by those for Linear Meld. Such a command also takes arguments after `--`.
std::vector<Flag> withLinearFlags(std::vector<Flag> own);
/// The same, with those of every program that has an engine.
std::vector<Flag> withEngineFlags(std::vector<Flag> own);
/// The same, with those of a run over files.
std::vector<Flag> withRunFlags(std::vector<Flag> own);

/// What those flags were set to.
RunSettings runSettings();

}  // namespace retex::tools
