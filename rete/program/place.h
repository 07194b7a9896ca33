#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "retex/error.h"

namespace retex::rete {

/// Text in UTF-8, with `\n` line ends.
struct Source {
  std::string name;
  std::string text;
  std::size_t firstLine = 1;
  mutable std::vector<std::size_t> lineEnds;  ///< Found when a place first needs them.
};

/// A byte in a source. Without a source it is nowhere.
struct Place {
  std::shared_ptr<const Source> source;
  std::size_t offset = 0;

  [[nodiscard]] std::size_t line() const;
  [[nodiscard]] Diagnostic error(std::string message) const;
  [[nodiscard]] Diagnostic warning(std::string message) const;
};

/// `; did you mean 'NAME'?` for the known name that is nearest, or nothing if none is near.
std::string suggestion(std::string_view unknown, std::span<const std::string> known);

}  // namespace retex::rete
