#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <system_error>
#include <utility>
#include <vector>

#include "parser/facts/changes.h"
#include "parser/files.h"
#include "parser/text/byte_reader.h"
#include "parser/text/characters.h"
#include "tools/cli/flags.h"
#include "tools/remote/commands.h"
#include "tools/remote/connection.h"
#include "tools/remote/file_bytes.h"
#include "tools/remote/pipeline.h"
#include "tools/remote/split.h"

// The commands that change what a daemon holds.
namespace retex::remote {
namespace {

/// A pipe such as `/dev/fd/63` has no ending to go by.
bool holdsChanges(const std::string& path) {
  std::error_code unknown;
  const std::string ending = parser::endingOf(path);
  return path == parser::kStandardInput || parser::isChangesFile(path) ||
         (ending.empty() && std::filesystem::is_other(path, unknown));
}

void sendChanges(const std::string& path, const Send& send) {
  parser::ChangesReader reader(path);
  for (Batch batch; reader.next(batch);) send(Outgoing::of(batch));
}

void sendSplit(const std::string& path, const Send& send) {
  splitFile(path, FLAGS_batch, [&](Excerpt excerpt) {
    Outgoing commit;
    commit.addExcerpt(path, std::move(excerpt));
    send(std::move(commit));
  });
}

void sendFiles(const std::vector<std::string>& files, const Send& send) {
  for (auto file = files.begin(); file != files.end();) {
    if (holdsChanges(*file)) {
      sendChanges(*file++, send);
    } else if (FLAGS_batch > 0) {
      sendSplit(*file++, send);
    } else {
      Outgoing commit;
      while (file != files.end() && !holdsChanges(*file)) commit.addFile(*file++);
      send(std::move(commit));
    }
  }
}

ExitStatus sendOne(Console& console, Outgoing commit) {
  return sendCommits(console, [commit = std::move(commit)](const Send& send) mutable { send(std::move(commit)); });
}

}  // namespace

ExitStatus load(Operands files, Console& console) {
  if (files.empty()) throw tools::UsageError("no input file; name at least one rule file");
  if (const auto changes = std::ranges::find_if(files, holdsChanges); changes != files.end()) {
    throw tools::UsageError(fmt::format("a changes file is sent with 'retex push {}'", *changes));
  }
  Outgoing commit;
  for (const std::string& file : files) commit.addFile(file);
  return sendOne(console, std::move(commit));
}

ExitStatus unload(Operands names, Console& console) {
  if (names.empty()) throw tools::UsageError("no name; 'retex status' lists the rule files that are loaded");
  Outgoing commit;
  for (const std::string& name : names) commit.addUnload(name);
  return sendOne(console, std::move(commit));
}

ExitStatus push(Operands files, Console& console) {
  if (files.empty()) throw tools::UsageError("no input file; name data files, changes files, or - for standard input");
  for (const std::string& file : files) {
    if (FLAGS_batch > 0 && !holdsChanges(file) && !canSplit(file)) {
      throw tools::UsageError(fmt::format("--batch splits .facts, .nt and .nq files, not {}", file));
    }
    // A slip in a later name must not leave the earlier files committed.
    requireReadable(file);
  }
  return sendCommits(console,
                     [own = std::vector(files.begin(), files.end())](const Send& send) { sendFiles(own, send); });
}

ExitStatus settle(Operands heads, Console& console) {
  if (heads.empty()) throw tools::UsageError("no fact; name a head, as in: retex settle 'sold(1)'");
  Batch batch;
  for (const std::string& head : heads) {
    const bool hasFullStop = parser::trimmed(requireUtf8(head, "the fact")).ends_with('.');
    batch.settle(FactLine{.line = hasFullStop ? head : head + '.', .lineNumber = batch.changes().size() + 1});
  }
  return sendOne(console, Outgoing::of(batch));
}

}  // namespace retex::remote
