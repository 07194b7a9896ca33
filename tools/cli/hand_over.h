#pragma once

#include <string_view>

// Linking gRPC or MPI into `retex` would cost every local run time and memory. So it becomes another program of the
// same folder. These throw if that is not built.
namespace retex::tools {

/// For a program that can call a daemon. Also throws if no daemon is named.
[[noreturn]] void handOverTo(std::string_view program, char** arguments);

/// Whether Open MPI's `mpirun` has started this process as one of several ranks.
bool isOneOfSeveralRanks();
[[noreturn]] void handOverToCluster(char** arguments);

}  // namespace retex::tools
