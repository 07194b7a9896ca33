#pragma once

#include <cstdint>
#include <string_view>

namespace retex::rete {

/// The 64-bit FNV-1a hash. It is the same in every process, and part of the stored format.
constexpr std::uint64_t fingerprintOf(std::string_view text) {
  std::uint64_t hash = 0xCBF29CE484222325;
  for (const char byte : text) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001B3;
  return hash;
}

}  // namespace retex::rete
