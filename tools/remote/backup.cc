#include <fmt/core.h>

#include <filesystem>
#include <optional>
#include <stdexcept>
#include <system_error>

#include "tools/common/signals.h"
#include "tools/remote/commands.h"
#include "tools/remote/connection.h"
#include "tools/remote/new_file.h"
#include "txn/service/service.h"

namespace retex::remote {
namespace {

/// SQLite would replay another database's log into the copy.
void requireNoDatabase(const std::string& database) {
  for (const char* suffix : {"", "-wal", "-journal"}) {
    if (std::error_code unknown; std::filesystem::exists(database + suffix, unknown)) {
      throw std::runtime_error(fmt::format("{}{} exists, and a backup replaces nothing", database, suffix));
    }
  }
}

}  // namespace

ExitStatus backup(Operands operands, Console& console) {
  if (operands.size() != 1 || operands.front().empty()) throw tools::UsageError("'backup' takes one folder");
  const std::filesystem::path database = std::filesystem::path(operands.front()) / txn::Service::kDatabaseName;
  requireNoDatabase(database);

  Connection connection;
  const auto context = connection.newContext();
  const auto chunks = connection.stub().Backup(context.get(), {});
  std::optional<NewFile> copy;  // Made late, so that a refused call leaves no folder.
  for (v1::BackupChunk chunk; chunks->Read(&chunk);) {
    tools::stopIfInterrupted();
    if (!copy) copy.emplace(database);
    copy->append(chunk.data());
  }
  if (const grpc::Status outcome = chunks->Finish(); !outcome.ok()) {
    connection.report(console, outcome);
    return ExitStatus::Failure;
  }
  if (!copy) throw std::runtime_error("the daemon sent an empty backup");
  copy->publish();
  return ExitStatus::Success;
}

}  // namespace retex::remote
