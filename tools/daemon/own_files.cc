#include "tools/daemon/own_files.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <future>
#include <memory>
#include <optional>
#include <utility>

#include "parser/files.h"
#include "parser/text/byte_reader.h"
#include "tools/daemon/config/files.h"
#include "tools/daemon/log.h"
#include "tools/daemon/messages/message_types.h"
#include "tools/daemon/signal_queue.h"
#include "tools/wire/descriptor_file.h"

namespace retex::daemon {
namespace {

constexpr std::chrono::milliseconds kSignalCheckInterval{50};
constexpr std::size_t kMostLoggedWarnings = 100;
constexpr std::string_view kFirstLoadId = "retexd: first load";

std::string baseName(const std::string& path) { return std::filesystem::path(path).filename(); }

/// Throws `Error` unless the commit was accepted.
Commit acceptedCommit(txn::Result<txn::CommitReply> result) {
  if (const auto* failure = std::get_if<txn::Failure>(&result)) throw Error(failure->message);
  Commit& commit = std::get<txn::CommitReply>(result).commit;
  if (!commit.accepted()) throw Error(std::move(commit.errors));
  return std::move(commit);
}

std::future<txn::Result<txn::CommitReply>> submit(txn::Service& service, txn::CommitRequest request) {
  const auto promise = std::make_shared<std::promise<txn::Result<txn::CommitReply>>>();
  auto result = promise->get_future();
  service.commit(std::move(request), [promise](auto reply) { promise->set_value(std::move(reply)); });
  return result;
}

/// Nothing if a signal says stop first.
std::optional<Commit> commitAndWait(txn::Service& service, txn::CommitRequest request) {
  auto result = submit(service, std::move(request));
  while (result.wait_for(kSignalCheckInterval) != std::future_status::ready) {
    if (takeStopSignal()) return std::nullopt;
  }
  return acceptedCommit(result.get());
}

/// A first load that was refused or interrupted has used up commit 0, and has yet to be done. The id tells such a
/// service from one that its clients have emptied.
bool awaitsFirstLoad(txn::Service& service) {
  if (!service.hasCommits()) return true;
  if (!service.ruleFiles()->empty() || service.status().stats.facts > 0) return false;
  const auto result = submit(service, {.id = std::string(kFirstLoadId), .dryRun = true}).get();
  const auto* reply = std::get_if<txn::CommitReply>(&result);
  return reply != nullptr && !reply->repeated;
}

std::string describeLoads(const Batch& batch) {
  std::vector<std::string_view> names;
  for (const Batch::Change& change : batch.changes()) names.emplace_back(change.name);
  return names.empty() ? "no files" : fmt::to_string(fmt::join(names, ", "));
}

void logLoaded(std::string_view event, const Commit& commit, std::string_view names) {
  for (std::size_t at = 0; at < std::min(commit.warnings.size(), kMostLoggedWarnings); ++at) {
    log(LogLevel::Warning, "load_warning", commit.warnings[at].toString());
  }
  log(LogLevel::Info, event, fmt::format("commit {} loaded {}", commit.number, names));
}

void logFailedReload(const std::exception& error) {
  log(LogLevel::Error, "reload_failed", fmt::format("the old rules go on running: {}", error.what()));
}

}  // namespace

OwnFiles::OwnFiles(std::span<const std::string> paths) {
  for (const std::string& path : paths) {
    if (!wire::isDescriptorFile(path) && parser::fileKind(path) == parser::FileKind::Data) {
      data_.push_back(path);
      continue;
    }
    if (const auto twin = std::ranges::find(rules_, baseName(path), baseName); twin != rules_.end()) {
      parser::failInFile(path, fmt::format("a rule file is known by its base name, and {} has the same name", *twin));
    }
    rules_.push_back(path);
  }
}

std::vector<SentFile> OwnFiles::readRules(const txn::Service& service) const {
  MessageTypes types;
  types.follow(*service.ruleFiles());
  std::vector<SentFile> files;
  std::vector<Diagnostic> errors;
  for (const std::string& path : rules_) {
    try {
      if (wire::isDescriptorFile(path)) {
        const auto set = std::make_shared<DescriptorSet>(baseName(path), readLocalFile(path));
        types.add(set);
        files.push_back(set->file());
      } else {
        files.push_back(parser::bundleRuleFile(path));
      }
    } catch (const Error& error) {
      errors.insert(errors.end(), error.diagnostics().begin(), error.diagnostics().end());
    }
  }
  if (!errors.empty()) throw Error(std::move(errors));
  types.checkClashes();
  return files;
}

Batch OwnFiles::firstBatch(const txn::Service& service) const {
  Batch batch;
  for (SentFile& file : readRules(service)) batch.loadRules(std::move(file));
  for (const std::string& path : data_) {
    const std::string name(parser::withoutGzipEnding(path));  // Reading it unpacks it.
    const auto files = std::make_shared<Files>();
    files->emplace(std::filesystem::path(name).lexically_normal(), readLocalFile(path));
    batch.load(SentFile{name, files});
  }
  return batch;
}

Batch OwnFiles::restartBatch(const txn::Service& service) const {
  const auto stored = service.ruleFiles();
  Batch batch;
  for (SentFile& file : readRules(service)) {
    const auto old = std::ranges::find(*stored, file.name, &SentFile::name);
    if (old == stored->end() || *old->files != *file.files) batch.loadRules(std::move(file));
  }
  std::vector<std::string_view> others;
  for (const SentFile& file : *stored) {
    if (std::ranges::find(rules_, file.name, baseName) == rules_.end()) others.emplace_back(file.name);
  }
  if (!others.empty()) {
    log(LogLevel::Info, "stored_rules",
        fmt::format("these rule files are not on the command line, and stay loaded: {}", fmt::join(others, ", ")));
  }
  if (!data_.empty()) {
    log(LogLevel::Info, "data_skipped",
        fmt::format("the data folder is not new, so these data files are not pushed again: {}",
                    fmt::join(data_, ", ")));
  }
  return batch;
}

bool OwnFiles::load(txn::Service& service) const {
  const bool isNew = awaitsFirstLoad(service);
  Batch batch = isNew ? firstBatch(service) : restartBatch(service);
  if (!isNew && batch.changes().empty()) return true;
  const std::string names = describeLoads(batch);
  const std::optional<Commit> commit =
      commitAndWait(service, {.batch = std::move(batch), .id = std::string(isNew ? kFirstLoadId : "")});
  if (commit) logLoaded("loaded", *commit, names);
  return commit.has_value();
}

void OwnFiles::reload(txn::Service& service) const {
  if (rules_.empty()) return log(LogLevel::Info, "reloaded", "there is no rule file on the command line");
  Batch batch;
  try {
    for (SentFile& file : readRules(service)) batch.loadRules(std::move(file));
  } catch (const std::exception& error) {
    return logFailedReload(error);
  }
  const std::string names = describeLoads(batch);
  service.commit({.batch = std::move(batch)}, [names](txn::Result<txn::CommitReply> result) {
    try {
      logLoaded("reloaded", acceptedCommit(std::move(result)), names);
    } catch (const Error& error) {
      logFailedReload(error);
    }
  });
}

}  // namespace retex::daemon
