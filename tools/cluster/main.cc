// retex-cluster: what `retex run` becomes in each of the ranks that mpirun has started.
#include <cstdlib>

#include "tools/cli/table.h"
#include "tools/cluster/mpi_transport.h"
#include "tools/cluster/rank_run.h"

namespace retex::tools {
namespace {

/// Rank 0 reads the command line first, so that help and a wrong call are printed once. It then tells the others this,
/// or its exit status.
constexpr std::uint64_t kGoOn = 256;

txn::Rounds* cluster = nullptr;
bool hasLeft = false;

ExitStatus runAsRank(std::span<const std::string> operands, Console& console) {
  // The system reclaims the facts faster than their destructors would.
  static RankRun& run = *new RankRun(*cluster, operands, console);
  if (cluster->rank() == 0) cluster->broadcast({kGoOn});
  const ExitStatus status = run.run();
  MpiTransport::leave();
  hasLeft = true;
  if (!run.hasAnswer()) return status;
  // No rank can be lost any more. But mpirun would stop the printing as soon as another rank had a status to report.
  run.printAnswer();
  return cluster->rank() == 0 ? status : ExitStatus::Success;
}

ExitStatus refuseDaemon(std::span<const std::string> /*operands*/, Console& /*console*/) {
  throw UsageError("ranks do not call a daemon; use retex");
}

int runRank(int argc, char** argv) {
  MpiTransport transport;
  txn::Rounds rounds(transport);
  cluster = &rounds;
  std::uint64_t status = rounds.rank() == 0 ? kGoOn : rounds.broadcast({}).word;
  if (status == kGoOn) {
    const std::uint64_t roundsBefore = rounds.traffic().rounds;
    status = runRetex(RemoteActions::all(refuseDaemon), argc, argv, runAsRank);
    // If the run has begun and not ended, this rank must count as lost.
    if (hasLeft || rounds.rank() != 0 || rounds.traffic().rounds != roundsBefore) return static_cast<int>(status);
    rounds.broadcast({status});
  }
  MpiTransport::leave();
  return static_cast<int>(status);
}

}  // namespace
}  // namespace retex::tools

int main(int argc, char** argv) { std::_Exit(retex::tools::runRank(argc, argv)); }
