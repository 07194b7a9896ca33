#include "tools/cli/hand_over.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <system_error>

#include "tools/cli/server_address.h"

namespace retex::tools {
namespace {

[[noreturn]] void become(std::string_view program, char** arguments, std::string_view purpose) {
  const std::filesystem::path other = std::filesystem::read_symlink("/proc/self/exe").replace_filename(program);
  execv(other.c_str(), arguments);
  if (errno != ENOENT) throw std::system_error(errno, std::generic_category(), "cannot run " + other.string());
  throw std::runtime_error(
      fmt::format("{} needs {}, which is not built; build the target {}", purpose, other.string(), program));
}

}  // namespace

void handOverTo(std::string_view program, char** arguments) {
  serverAddress();  // A wrong call is one whether or not the other program is built.
  become(program, arguments, "calling a daemon");
}

bool isOneOfSeveralRanks() {
  const char* ranks = std::getenv("OMPI_COMM_WORLD_SIZE");  // NOLINT(concurrency-mt-unsafe)
  return ranks != nullptr && *ranks != '\0' && std::string_view(ranks) != "1";
}

void handOverToCluster(char** arguments) { become("retex-cluster", arguments, "a run on several ranks"); }

}  // namespace retex::tools
