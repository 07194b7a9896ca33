#include <optional>

#include "tools/cli/flags.h"
#include "tools/common/results.h"
#include "tools/common/signals.h"
#include "tools/remote/commands.h"
#include "tools/remote/connection.h"
#include "tools/remote/instant.h"
#include "tools/wire/facts.h"
#include "tools/wire/reports.h"

namespace retex::remote {
namespace {

v1::QueryRequest queryOf(const std::string& goal) {
  v1::QueryRequest request;
  request.set_goal(requireUtf8(goal, "the goal"));
  request.set_columns(tools::answerFormatFlag().has_value());
  request.set_form(request.columns() ? v1::FACT_FORM_ROW : v1::FACT_FORM_LINE);
  request.set_limit(FLAGS_first ? 1 : 0);
  request.set_trace(FLAGS_trace);
  if (const std::optional<Strategy> strategy = tools::strategyFlag()) {
    request.set_strategy(
        static_cast<v1::QueryRequest::Strategy>(v1::QueryRequest::STRATEGY_BREADTH + static_cast<int>(*strategy)));
  }
  if (!FLAGS_at.empty()) *request.mutable_at() = parseInstant("at", FLAGS_at);
  if (!FLAGS_since.empty()) *request.mutable_since() = parseInstant("since", FLAGS_since);
  return request;
}

}  // namespace

ExitStatus query(Operands operands, Console& console) {
  if (operands.size() != 1) throw tools::UsageError("a query of a daemon takes one goal, in quotes, and no file");
  const v1::QueryRequest request = queryOf(operands.front());
  const std::optional<tools::AnswerFormat> format = tools::answerFormatFlag();

  const tools::WaitingForInput waiting;
  Connection connection;
  const auto context = connection.newContext();
  const auto replies = connection.stub().Query(context.get(), request);
  std::optional<tools::AnswerPrinter> printer;
  for (v1::QueryReply reply; replies->Read(&reply);) {
    if (format && !printer) printer.emplace(console, *format, wire::read(reply.columns()));
    for (const std::string& sentence : reply.trace()) console.report(sentence);
    for (const v1::Fact& answer : reply.removed()) tools::printChange(console, false, answer.line());
    for (const v1::Fact& answer : reply.answers()) {
      if (printer) {
        printer->print(wire::readAnswer(answer));
      } else if (request.has_since()) {
        tools::printChange(console, true, answer.line());
      } else {
        console.print(answer.line());
      }
    }
    for (const v1::Diagnostic& warning : reply.warnings()) {
      console.report(wire::read(warning, Diagnostic::Severity::Warning).toString());
    }
  }
  if (const grpc::Status outcome = replies->Finish(); !outcome.ok()) {
    connection.report(console, outcome);
    return ExitStatus::Failure;
  }
  if (printer) printer->finish();
  return ExitStatus::Success;
}

}  // namespace retex::remote
