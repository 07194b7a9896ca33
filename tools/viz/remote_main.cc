#include <stdexcept>

#include "tools/common/signals.h"
#include "tools/remote/connection.h"
#include "tools/viz/command.h"
#include "tools/wire/reports.h"

namespace {

/// It has no deadline, because the daemon answers only between commits.
retex::Outline askDaemon() {
  const retex::tools::WaitingForInput waiting;
  retex::remote::Connection connection;
  retex::v1::NetworkRequest request;
  request.set_count_tokens(true);
  retex::v1::Network reply;
  const grpc::Status outcome = connection.stub().GetNetwork(connection.newContext().get(), request, &reply);
  if (!outcome.ok()) throw std::runtime_error(connection.explain(outcome));
  return retex::wire::read(reply);
}

}  // namespace

int main(int argc, char** argv) { return retex::viz::runViz(askDaemon, argc, argv); }
