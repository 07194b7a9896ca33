#pragma once

#include <string>

namespace retex::daemon {

/// The bytes of a file that the operator named, never of one that a client named. Throws `Error`.
std::string readLocalFile(const std::string& path);

}  // namespace retex::daemon
