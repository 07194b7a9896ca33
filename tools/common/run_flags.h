#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "retex/engine.h"
#include "tools/common/program.h"

namespace retex::tools {

struct RunSettings {
  std::string changesFile;  ///< Empty for none.
  std::uint64_t maxSteps = 0;
  std::uint64_t maxMemory = 0;
  bool stats = false;
  bool profile = false;
  std::size_t rememberedRollbacks = 0;
  unsigned threads = 1;
  std::uint64_t seed = 0;
  std::map<std::string, std::string> constants;
  std::vector<std::string> arguments;  ///< Those after `--`.

  [[nodiscard]] Options engineOptions() const;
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
