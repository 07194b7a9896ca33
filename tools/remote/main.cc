#include <cstdlib>

#include "tools/cli/table.h"
#include "tools/remote/commands.h"

int main(int argc, char** argv) {
  namespace remote = retex::remote;
  const retex::tools::RemoteActions actions{.query = remote::query,
                                            .why = remote::why,
                                            .load = remote::load,
                                            .unload = remote::unload,
                                            .push = remote::push,
                                            .settle = remote::settle,
                                            .watch = remote::watch,
                                            .status = remote::status,
                                            .backup = remote::backup};
  // After a failed push a thread may still wait for standard input, so static objects must not be destroyed.
  std::_Exit(retex::tools::runRetex(actions, argc, argv));
}
