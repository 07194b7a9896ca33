#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <cstdint>
#include <optional>
#include <string>

#include "tools/remote/delta_printer.h"

namespace retex::remote {

/// The answers that a watch has printed. With them, what is printed stays a true list of changes across a `reset`.
class PrintedAnswers {
 public:
  /// With `onlyChanges`, the reader has answers that this has not seen, so there must be no `reset`.
  PrintedAnswers(tools::Console& console, bool onlyChanges) : console_(console), onlyChanges_(onlyChanges) {}

  /// Prints and flushes a whole update, as lines. One that changes nothing prints nothing, unless it has the first
  /// answers.
  void apply(v1::Update update);
  /// Those of the last update.
  [[nodiscard]] std::optional<std::uint64_t> commit() const { return commit_; }
  [[nodiscard]] std::int64_t time() const { return time_; }

 private:
  void turnResetIntoChanges(v1::Update& update) const;

  tools::Console& console_;
  DeltaPrinter deltas_{console_};
  bool onlyChanges_;
  boost::unordered_flat_map<std::string, std::size_t> lines_;  ///< An answer may have several copies.
  std::optional<std::uint64_t> commit_;
  std::int64_t time_ = 0;
};

}  // namespace retex::remote
