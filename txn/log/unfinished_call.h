#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "retex/extension.h"

namespace retex::txn {

/// A call that a restart has to undo.
struct UnfinishedCall {
  Call call;
  bool async = false;
  /// A commit that is not stored has made or undone it.
  bool open = false;
  std::vector<std::uint64_t> followers;

  [[nodiscard]] std::string encode() const;
  /// Throws `Damaged`.
  static UnfinishedCall decode(std::string_view bytes);
};

}  // namespace retex::txn
