#include <string_view>

#include "tools/common/program.h"
#include "tools/daemon/config/settings.h"
#include "tools/daemon/daemon.h"

namespace {

constexpr std::string_view kNotes = R"(Files:
  .rules .meld .lm .dyna  rules; loaded at the start, and again on SIGHUP
  .desc .pb .binpb        the same for a descriptor set, whose protobuf message
                          types become relations
  .facts .csv .ttl ...    data; pushed once, in commit 0

When it is ready, retexd prints 'listening on HOST:PORT'. Its log is JSON lines
on standard error. SIGTERM and SIGINT stop it cleanly.

Examples:
  retexd rules/*.rules
  retexd shop.rules shop.desc stock.csv --data=/var/lib/retex
  retexd shop.rules --data=state --metrics=127.0.0.1:9383
  retexd shop.rules --data=state --listen=0.0.0.0:7383 \
      --tls-cert=cert.pem --tls-key=key.pem --token-file=token

Exit status: 0 after a clean stop, 1 if it cannot start, 2 for a wrong call.)";

}  // namespace

int main(int argc, char** argv) {
  const retex::tools::Program program{
      .name = "retexd",
      .summary = "retexd keeps a Retex engine running, and serves it over gRPC.",
      .commands = {{.operands = "[FILE...]",
                    .summary = "Load the files, and serve until a signal says stop.",
                    .flags = retex::daemon::daemonFlags(),
                    .run = retex::daemon::run}},
      .notes = kNotes,
  };
  return retex::tools::runProgram(program, argc, argv);
}
