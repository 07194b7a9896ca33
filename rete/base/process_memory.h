#pragma once

#include <unistd.h>

#include <cstdint>
#include <fstream>

namespace retex::rete {

struct ProcessMemory {
  std::uint64_t mappedBytes = 0;  ///< What `ulimit -v` counts.
  std::uint64_t residentBytes = 0;
};

/// What the process has now.
inline ProcessMemory processMemory() {
  std::uint64_t mappedPages = 0;
  std::uint64_t residentPages = 0;
  std::ifstream("/proc/self/statm") >> mappedPages >> residentPages;
  const auto pageBytes = static_cast<std::uint64_t>(sysconf(_SC_PAGESIZE));
  return {mappedPages * pageBytes, residentPages * pageBytes};
}

}  // namespace retex::rete
