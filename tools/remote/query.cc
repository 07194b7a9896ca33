#include "tools/cli/flags.h"
#include "tools/common/signals.h"
#include "tools/remote/commands.h"
#include "tools/remote/connection.h"

namespace retex::remote {

ExitStatus query(Operands operands, Console& console) {
  if (operands.size() != 1) throw tools::UsageError("a query of a daemon takes one goal, in quotes, and no file");
  v1::QueryRequest request;
  request.set_goal(requireUtf8(operands.front(), "the goal"));
  request.set_form(v1::FACT_FORM_LINE);
  request.set_limit(FLAGS_first ? 1 : 0);

  const tools::WaitingForInput waiting;
  Connection connection;
  const auto context = connection.newContext();
  const auto replies = connection.stub().Query(context.get(), request);
  for (v1::QueryReply reply; replies->Read(&reply);) {
    for (const v1::Fact& answer : reply.answers()) console.print(answer.line());
  }
  const grpc::Status outcome = replies->Finish();
  if (outcome.ok()) return ExitStatus::Success;
  connection.report(console, outcome);
  return ExitStatus::Failure;
}

}  // namespace retex::remote
