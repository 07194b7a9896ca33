#include "tools/cli/explanation_formats.h"
#include "tools/common/signals.h"
#include "tools/remote/commands.h"
#include "tools/remote/connection.h"
#include "tools/wire/reports.h"

namespace retex::remote {

ExitStatus why(Operands operands, Console& console) {
  if (operands.size() != 1) throw tools::UsageError("'why' with a daemon takes one fact, in quotes, and no file");
  v1::WhyRequest request;
  request.mutable_fact()->set_line(requireUtf8(operands.front(), "the fact"));

  const tools::WaitingForInput waiting;
  Connection connection;
  const auto context = connection.newContext();
  const auto replies = connection.stub().Why(context.get(), request);
  Explanation explanation;
  for (v1::WhyReply reply; replies->Read(&reply);) wire::append(reply, explanation);
  if (const grpc::Status outcome = replies->Finish(); !outcome.ok()) {
    connection.report(console, outcome);
    return ExitStatus::Failure;
  }
  wire::checkWhole(explanation);
  tools::printExplanation(console, explanation);
  return ExitStatus::Success;
}

}  // namespace retex::remote
