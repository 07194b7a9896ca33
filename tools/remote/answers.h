#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <cstdint>
#include <optional>
#include <string>

#include "retex/v1/retex.pb.h"
#include "tools/common/console.h"

namespace retex::remote {

/// The answers that a watch has printed. With them, what is printed stays a true list of changes across a `reset`.
class PrintedAnswers {
 public:
  /// Prints and flushes a whole update, as lines. After the first, one that changes nothing prints nothing.
  void apply(v1::Update update, tools::Console& console);
  /// That of the last update.
  [[nodiscard]] std::optional<std::uint64_t> commit() const { return commit_; }

 private:
  void turnResetIntoChanges(v1::Update& update) const;

  boost::unordered_flat_map<std::string, std::size_t> lines_;  ///< A linear fact may have several copies.
  std::optional<std::uint64_t> commit_;
};

}  // namespace retex::remote
