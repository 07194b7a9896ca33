#include "tools/cli/hand_over.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <system_error>

#include "tools/cli/server_address.h"

namespace retex::tools {

void handOverTo(std::string_view program, char** arguments) {
  serverAddress();  // A wrong call is one whether or not the other program is built.
  const std::filesystem::path remote = std::filesystem::read_symlink("/proc/self/exe").replace_filename(program);
  execv(remote.c_str(), arguments);
  if (errno != ENOENT) throw std::system_error(errno, std::generic_category(), "cannot run " + remote.string());
  throw std::runtime_error(
      fmt::format("calling a daemon needs {}, which is not built; build the target {}", remote.string(), program));
}

}  // namespace retex::tools
