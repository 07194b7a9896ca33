#include <fmt/format.h>

#include <chrono>
#include <string_view>

#include "tools/common/results.h"
#include "tools/common/signals.h"
#include "tools/remote/commands.h"
#include "tools/remote/connection.h"
#include "tools/wire/facts.h"

namespace retex::remote {
namespace {

// A daemon answers at once even during a commit, so one that does not is stuck.
constexpr std::chrono::seconds kStatusTimeout{30};

void printStatus(Console& console, const v1::StatusReply& reply) {
  const auto line = [&console](std::string_view name, const auto& value) {
    console.print(tools::namedValue(name, fmt::to_string(value)));
  };
  line("version", reply.version());
  line("commit", reply.commit());
  line("durable", reply.durable() ? "yes" : "no");
  if (!reply.storage_fault().empty()) line("storage fault", reply.storage_fault());
  if (!reply.waiting_for().empty()) line("commit waits for", reply.waiting_for());
  for (const std::string& name : reply.rule_files()) line("rule file", name);
  line("rules", reply.rules());
  line("facts", reply.facts());
  line("holding instances", reply.holding_instances());
  line("paused instances", reply.paused_instances());
  line("waiting instances", reply.waiting_instances());
  line("watches", reply.watches());
  for (const v1::ExternalStatus& external : reply.externals()) {
    line("external",
         fmt::format("{} (workers: {}, open calls: {})", external.name(), external.workers(), external.open_calls()));
  }
  for (const v1::Obstacle& obstacle : reply.obstacles()) {
    line("obstacle", fmt::format("{} (instances: {})", obstacle.reason(), obstacle.instances()));
  }
  line("unfinished undos", reply.unfinished_undo_count());
  for (const v1::UnfinishedUndo& undo : reply.unfinished_undos()) {
    line("undo", fmt::format("{} {} (key: {}, attempts: {})", wire::read(undo.call()).toString(), undo.reason(),
                             undo.call().key(), undo.attempts()));
  }
}

}  // namespace

ExitStatus status(Operands operands, Console& console) {
  if (!operands.empty()) throw tools::UsageError(fmt::format("'status' takes flags only, not '{}'", operands.front()));
  const tools::WaitingForInput waiting;
  Connection connection;
  const auto context = connection.newContext();
  context->set_deadline(std::chrono::system_clock::now() + kStatusTimeout);
  v1::StatusReply reply;
  if (const grpc::Status outcome = connection.stub().Status(context.get(), {}, &reply); !outcome.ok()) {
    connection.report(console, outcome);
    return ExitStatus::Failure;
  }
  printStatus(console, reply);
  return ExitStatus::Success;
}

}  // namespace retex::remote
