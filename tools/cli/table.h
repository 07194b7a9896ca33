#pragma once

#include "tools/cli/commands.h"
#include "tools/common/program.h"

namespace retex::tools {

using Action = decltype(Command::run);

/// What the commands that call a daemon do. `retex` hands them over to `retex-remote`, which has gRPC.
struct RemoteActions {
  Action query = nullptr;
  Action why = nullptr;
  Action load = nullptr;
  Action unload = nullptr;
  Action push = nullptr;
  Action settle = nullptr;
  Action watch = nullptr;
  Action status = nullptr;
  Action backup = nullptr;

  static RemoteActions all(Action one) { return {one, one, one, one, one, one, one, one, one}; }
};

/// A command's own flags, followed by those that name a daemon and secure the connection.
std::vector<Flag> withServerFlags(std::vector<Flag> own);
/// Throws `UsageError` if one of them was given. `reason` follows its name.
void rejectFlags(const std::vector<Flag>& flags, std::string_view reason);

/// All of `main` for `retex` and the programs that it becomes, which so have the same commands, flags and help.
int runRetex(const RemoteActions& remote, int argc, char** argv, Action run = runLocally);

}  // namespace retex::tools
