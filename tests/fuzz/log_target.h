#pragma once

#include <string_view>

namespace retex::fuzz {

/// Restores an engine from the bodies of stored rows, as if their checksums were right. Each is a section that is named
/// `rules`, `records`, `calls`, `past-rules` or `past-facts`. Throws `Damaged` or `Error`.
void readLog(std::string_view input);

}  // namespace retex::fuzz
