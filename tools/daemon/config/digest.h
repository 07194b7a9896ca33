#pragma once

#include <array>
#include <string_view>

namespace retex::daemon {

using Digest = std::array<unsigned char, 32>;

Digest sha256(std::string_view bytes);

}  // namespace retex::daemon
