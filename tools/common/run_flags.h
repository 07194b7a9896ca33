#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "tools/common/program.h"

namespace retex::tools {

struct RunSettings {
  std::string changesFile;  ///< Empty for none.
  std::uint64_t maxSteps = 0;
  std::uint64_t maxMemory = 0;
  bool stats = false;
  bool profile = false;
  std::size_t rememberedRollbacks = 0;
};

/// A command's own flags, followed by those of every program that has an engine.
std::vector<Flag> withEngineFlags(std::vector<Flag> own);
/// The same, with those of a run over files.
std::vector<Flag> withRunFlags(std::vector<Flag> own);

/// What those flags were set to.
RunSettings runSettings();

}  // namespace retex::tools
