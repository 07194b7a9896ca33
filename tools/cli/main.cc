#include "tools/cli/hand_over.h"
#include "tools/cli/table.h"

namespace retex::tools {
namespace {

char** ownArguments = nullptr;

ExitStatus handOver(std::span<const std::string> /*operands*/, Console& /*console*/) {
  handOverTo("retex-remote", ownArguments);
}

}  // namespace
}  // namespace retex::tools

int main(int argc, char** argv) {
  namespace tools = retex::tools;
  using tools::handOver;
  tools::ownArguments = argv;
  return tools::runRetex({handOver, handOver, handOver, handOver, handOver, handOver, handOver, handOver, handOver},
                         argc, argv);
}
