#include <exception>
#include <string_view>

#include "tools/cli/commands.h"
#include "tools/cli/hand_over.h"
#include "tools/cli/table.h"

namespace retex::tools {
namespace {

char** ownArguments = nullptr;

ExitStatus handOver(std::span<const std::string> /*operands*/, Console& /*console*/) {
  handOverTo("retex-remote", ownArguments);
}

ExitStatus runHereOrOnRanks(std::span<const std::string> operands, Console& console) {
  if (isOneOfSeveralRanks()) handOverToCluster(ownArguments);
  return runLocally(operands, console);
}

/// Before the command line is read, so that only one rank complains of it.
void handOverEarly(int argc, char** argv) {
  if (argc < 2 || std::string_view(argv[1]) != "run" || !isOneOfSeveralRanks()) return;
  try {
    handOverToCluster(argv);
  } catch (const std::exception&) {
    return;  // The command tries again, and reports it.
  }
}

}  // namespace
}  // namespace retex::tools

int main(int argc, char** argv) {
  namespace tools = retex::tools;
  tools::handOverEarly(argc, argv);
  tools::ownArguments = argv;
  return tools::runRetex(tools::RemoteActions::all(tools::handOver), argc, argv, tools::runHereOrOnRanks);
}
