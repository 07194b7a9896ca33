#pragma once

#include <cstddef>
#include <string>

namespace retex::remote {

/// Somewhat under the 2 GiB that protobuf can serialize.
inline constexpr std::size_t kMaxRequestBytes = std::size_t{2000} << 20;

/// A whole file as it is on the disk, packed or not. Throws `Error`, also for one that no request could hold.
std::string fileBytes(const std::string& path);

/// Throws the `Error` that reading the file would, if it is missing, a folder, or not readable. It does not open it.
void requireReadable(const std::string& path);

}  // namespace retex::remote
