#pragma once

#include <cstddef>
#include <functional>
#include <string>

#include "tools/remote/outgoing.h"

namespace retex::remote {

/// Whether each line of such a file stands alone.
bool canSplit(const std::string& path);

/// Streams a file as excerpts of so many lines, which together mean what the file means. Throws `Error`.
///
/// In RDF a blank node's label is local to what is sent as one file. So all lines with one are kept for the last
/// excerpt.
void splitFile(const std::string& path, std::size_t lines, const std::function<void(Excerpt)>& take);

}  // namespace retex::remote
