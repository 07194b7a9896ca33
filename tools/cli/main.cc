#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <system_error>

#include "tools/cli/server_address.h"
#include "tools/cli/table.h"

namespace retex::tools {
namespace {

char** ownArguments = nullptr;

/// Becomes `retex-remote`, with the same arguments. Linking gRPC here would cost every local run time and memory.
ExitStatus handOver(std::span<const std::string> /*operands*/, Console& /*console*/) {
  serverAddress();  // A wrong call is one whether or not the other program is built.
  const std::filesystem::path remote = std::filesystem::read_symlink("/proc/self/exe").replace_filename("retex-remote");
  execv(remote.c_str(), ownArguments);
  if (errno != ENOENT) throw std::system_error(errno, std::generic_category(), "cannot run " + remote.string());
  throw std::runtime_error(
      fmt::format("calling a daemon needs {}, which is not built; build the target retex-remote", remote.string()));
}

}  // namespace
}  // namespace retex::tools

int main(int argc, char** argv) {
  namespace tools = retex::tools;
  using tools::handOver;
  tools::ownArguments = argv;
  return tools::runRetex({handOver, handOver, handOver, handOver, handOver, handOver, handOver, handOver}, argc, argv);
}
