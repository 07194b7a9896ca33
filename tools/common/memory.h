#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace retex::tools {

constexpr std::uint64_t kMebibyte = std::uint64_t{1} << 20;

/// Reads `4096`, `512M`, `1.5GB` or `2GiB` as bytes. Every unit is a power of 1024.
std::optional<std::uint64_t> parseSize(std::string_view text);

/// The machine's memory, or the tightest limit of the process's control groups if that is less.
std::uint64_t usableMemory();

/// The most resident memory that the process has had, in bytes.
std::uint64_t peakMemory();

}  // namespace retex::tools
