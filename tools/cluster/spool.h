#pragma once

#include <cstdio>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

namespace retex::tools {

/// Holds lines of results back until they are complete: a few in memory, and the rest in a nameless file in `$TMPDIR`.
/// Throws `std::system_error` if that fails.
class Spool {
 public:
  /// Takes whole lines.
  void append(std::string_view lines);
  /// Gives each line without its end, and is then empty.
  void drain(const std::function<void(std::string_view line)>& visit);

 private:
  struct Closer {
    void operator()(std::FILE* file) const { static_cast<void>(std::fclose(file)); }
  };

  std::unique_ptr<std::FILE, Closer> file_;
  std::string latest_;
};

}  // namespace retex::tools
