#include "tools/remote/outgoing.h"

#include <fmt/core.h>

#include <filesystem>
#include <system_error>
#include <utility>
#include <variant>

#include "parser/files.h"
#include "parser/text/byte_reader.h"
#include "tools/remote/file_bytes.h"
#include "tools/wire/descriptor_file.h"
#include "tools/wire/text.h"

namespace retex::remote {
namespace {

namespace fs = std::filesystem;
using ChangeKind = Batch::Change::Kind;

/// A table finds its relation by it, and Turtle its base IRI.
std::string dataName(std::string_view path) {
  return wire::validText(fs::absolute(parser::withoutInputMark(path)).lexically_normal());
}

v1::File& addLoad(Outgoing& commit, const std::string& name) {
  v1::File& file = *commit.request.add_changes()->mutable_load();
  file.set_name(name);
  return file;
}

/// A second file of one name would replace the first without a word.
v1::File& addNamedLoad(Outgoing& commit, const std::string& path) {
  const std::string name = wire::validText(fs::path(path).filename());
  std::error_code unknown;
  for (const v1::Change& change : commit.request.changes()) {
    const std::string* other = change.load().name() == name ? commit.origins.pathOf(name) : nullptr;
    if (other != nullptr && !fs::equivalent(*other, path, unknown)) {
      parser::failInFile(path, fmt::format("a daemon knows a file by its name alone, and {} has the same", *other));
    }
  }
  commit.origins.addFile(name, path);
  return addLoad(commit, name);
}

void addRules(Outgoing& commit, const std::string& path) {
  const SentFile bundle = parser::bundleRuleFile(path);
  v1::File& file = addNamedLoad(commit, path);
  for (const auto& [name, text] : *bundle.files) {
    if (name == bundle.name) {
      file.set_content(text);
    } else {
      (*file.mutable_includes())[wire::validText(name)] = text;
      commit.origins.addFile(name, fs::path(path).parent_path() / name);
    }
  }
}

v1::Fact& factOf(v1::Change& change, ChangeKind kind) {
  if (kind == ChangeKind::Push) return *change.mutable_push();
  if (kind == ChangeKind::Withdraw) return *change.mutable_withdraw();
  if (kind == ChangeKind::Settle) return *change.mutable_settle();
  return kind == ChangeKind::Revoke ? *change.mutable_revoke() : *change.mutable_allow();
}

void addFactLine(Outgoing& commit, ChangeKind kind, const FactLine& line) {
  v1::Change& change = *commit.request.add_changes();
  // The spaces keep the columns true.
  factOf(change, kind).set_line(std::string(line.offset, ' ').append(line.line, line.offset));
  change.set_line_number(static_cast<std::uint32_t>(line.lineNumber));
  if (commit.request.source().empty()) commit.request.set_source(wire::validText(line.file));
  commit.origins.addLine(line);
}

Outgoing noticesOf(const Batch& batch) {
  Outgoing commit;
  for (const Batch::Change& change : batch.changes()) {
    if (change.kind == ChangeKind::Revoke || change.kind == ChangeKind::Allow) {
      addFactLine(commit, change.kind, std::get<FactLine>(change.fact));
    }
  }
  return commit;
}

}  // namespace

Outgoing Outgoing::of(const Batch& batch) {
  Outgoing commit;
  try {
    for (const Batch::Change& change : batch.changes()) {
      if (change.kind == ChangeKind::Load) {
        commit.addFile(change.name);
      } else if (change.kind == ChangeKind::Unload) {
        commit.addUnload(change.name);
      } else {
        addFactLine(commit, change.kind, std::get<FactLine>(change.fact));
      }
    }
  } catch (const Error& error) {
    commit = noticesOf(batch);
    commit.faults = error.diagnostics();
  }
  return commit;
}

void Outgoing::addFile(const std::string& path) {
  if (wire::isDescriptorFile(parser::withoutGzipEnding(path))) {
    addNamedLoad(*this, path).set_content(fileBytes(path));
  } else if (parser::fileKind(path) == parser::FileKind::Rules) {
    addRules(*this, path);
  } else {
    const std::string name = dataName(path);
    addLoad(*this, name).set_content(fileBytes(path));
    origins.addFile(name, path);
  }
}

void Outgoing::addExcerpt(const std::string& path, Excerpt excerpt) {
  const std::string name = dataName(parser::withoutGzipEnding(path));
  addLoad(*this, name).set_content(std::move(excerpt.text));
  origins.addFile(name, path, std::move(excerpt.lineNumbers));
}

void Outgoing::addUnload(const std::string& name) {
  std::error_code unknown;
  const bool isPath = fs::is_regular_file(name, unknown);
  request.add_changes()->set_unload(wire::validText(isPath ? fs::path(name).filename().string() : name));
}

}  // namespace retex::remote
