#include "tools/cli/hand_over.h"
#include "tools/viz/command.h"

namespace {

char** ownArguments = nullptr;

retex::Outline leaveToRemote() { retex::tools::handOverTo("retex-viz-remote", ownArguments); }

}  // namespace

int main(int argc, char** argv) {
  ownArguments = argv;
  return retex::viz::runViz(leaveToRemote, argc, argv);
}
