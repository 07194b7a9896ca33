#pragma once

#include <string_view>

namespace retex::tools {

/// Becomes the program of this name in the same folder, which can call a daemon. Linking gRPC into this one would cost
/// every local run time and memory. Throws if no daemon is named, or the program is not built.
[[noreturn]] void handOverTo(std::string_view program, char** arguments);

}  // namespace retex::tools
