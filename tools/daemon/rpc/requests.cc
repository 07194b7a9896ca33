#include "tools/daemon/rpc/requests.h"

#include <fmt/core.h>

#include <algorithm>
#include <climits>
#include <filesystem>
#include <memory>
#include <optional>
#include <utility>

#include "parser/files.h"
#include "parser/text/characters.h"
#include "tools/daemon/config/digest.h"
#include "tools/daemon/messages/message_facts.h"
#include "tools/daemon/rpc/failures.h"
#include "tools/daemon/rpc/limits.h"
#include "tools/wire/descriptor_file.h"
#include "tools/wire/facts.h"

namespace retex::daemon {
namespace {

const std::string& checkedName(const std::string& name, std::string_view what) {
  if (name.size() > kMaxNameBytes) throw Error(fmt::format("{} has more than {} bytes", what, kMaxNameBytes));
  return name;
}

std::string fileBaseName(const std::string& name) {
  std::string base = std::filesystem::path(checkedName(name, "the name of a file")).filename();
  if (base.empty() || name.find('\0') != std::string::npos) {
    throw Error(fmt::format("{} is not the name of a file", parser::inQuotes(name)));
  }
  return base;
}

std::string normalPath(const std::string& path) { return std::filesystem::path(path).lexically_normal(); }

/// Rules are known by their base name. Data keeps its whole name, for messages.
SentFile sentFileOf(const v1::File& file) {
  const std::string base = fileBaseName(file.name());
  const std::string& name = parser::isRuleFile(base) ? base : file.name();
  const auto files = std::make_shared<Files>();
  files->emplace(normalPath(name), file.content());
  for (const auto& [path, bytes] : file.includes()) {
    files->emplace(normalPath(checkedName(path, "the path of an included file")), bytes);
  }
  return {name, files};
}

class BatchReader {
 public:
  BatchReader(const v1::CommitRequest& request, const std::function<MessageTypes()>& loadedTypes)
      : request_(request), loadedTypes_(loadedTypes) {}

  Batch read() && {
    // As in the engine, files come first, so a message may stand before its descriptor set.
    if (changesMessageTypes(request_)) {
      forEachChange(&BatchReader::changeTypes);
      types().checkClashes();
    }
    batch_.reserve(static_cast<std::size_t>(request_.changes_size()));
    forEachChange(&BatchReader::add);
    return std::move(batch_);
  }

  FactInput readAlone(const v1::Fact& fact) && { return inputOf({}, fact); }

 private:
  void forEachChange(void (BatchReader::*visit)(const v1::Change&)) {
    for (position_ = 0; position_ < request_.changes_size(); ++position_) {
      try {
        (this->*visit)(request_.changes(position_));
      } catch (const Error& error) {
        throw Error(fmt::format("change {}: {}", position_ + 1, messageOf(error)));
      }
    }
  }

  MessageTypes& types() { return types_ ? *types_ : types_.emplace(loadedTypes_()); }

  void changeTypes(const v1::Change& change) {
    if (change.has_unload()) types().remove(fileBaseName(change.unload()));
    if (!change.has_load() || !wire::isDescriptorFile(change.load().name())) return;
    const auto set = std::make_shared<DescriptorSet>(fileBaseName(change.load().name()), change.load().content());
    declarations_.emplace(position_, set->file());
    types().add(set);
  }

  void add(const v1::Change& change) {
    switch (change.kind_case()) {
      case v1::Change::kPush:
        return addWithItems(&Batch::push, change, change.push());
      case v1::Change::kWithdraw:
        return addWithItems(&Batch::withdraw, change, change.withdraw());
      case v1::Change::kLoad:
        if (wire::isDescriptorFile(change.load().name())) {
          batch_.loadRules(declarations_.at(position_));
        } else {
          batch_.load(sentFileOf(change.load()));
        }
        return;
      case v1::Change::kUnload:
        batch_.unload(fileBaseName(change.unload()));
        return;
      case v1::Change::kSettle:
        batch_.settle(inputOf(change, change.settle()));
        return;
      case v1::Change::kRevoke:
        batch_.revoke(inputOf(change, change.revoke()));
        return;
      case v1::Change::kAllow:
        batch_.allow(inputOf(change, change.allow()));
        return;
      case v1::Change::KIND_NOT_SET:
        break;
    }
    throw Error("it is empty");
  }

  void addWithItems(Batch& (Batch::*addOne)(FactInput), const v1::Change& change, const v1::Fact& fact) {
    if (!fact.has_message()) {
      (batch_.*addOne)(inputOf(change, fact));
      return;
    }
    for (Fact& each : messageFacts(fact)) (batch_.*addOne)(std::move(each));
  }

  /// Of a message, only its own fact.
  FactInput inputOf(const v1::Change& change, const v1::Fact& fact) {
    if (fact.has_row()) return wire::read(fact.row());
    if (fact.has_message()) return std::move(messageFacts(fact).front());
    if (!fact.has_line()) throw Error("the fact has no row, line or message");
    if (parser::trimmed(fact.line()).find('\n') != std::string_view::npos) {
      throw Error("the line has a line break; send each fact as a change of its own");
    }
    FactLine line{.line = fact.line()};
    if (!request_.source().empty()) line.file = request_.source();
    line.lineNumber = change.line_number() > 0 ? change.line_number() : static_cast<std::size_t>(position_) + 1;
    return line;
  }

  std::vector<Fact> messageFacts(const v1::Fact& fact) {
    return types().facts(fact.message().type_url(), fact.message().value(), valuesLeft_);
  }

  const v1::CommitRequest& request_;
  const std::function<MessageTypes()>& loadedTypes_;
  std::optional<MessageTypes> types_;
  std::map<int, SentFile> declarations_;  ///< Of the descriptor sets, by position.
  int position_ = 0;
  std::size_t valuesLeft_ = kMaxMessageValues;
  Batch batch_;
};

}  // namespace

txn::CommitRequest readCommitRequest(const v1::CommitRequest& request,
                                     const std::function<MessageTypes()>& loadedTypes) {
  checkedName(request.source(), "the source");
  return {.batch = BatchReader(request, loadedTypes).read(),
          .id = request.id(),
          .fingerprint = request.id().empty() ? 0 : fingerprintOf(request),
          .after = request.has_after() ? std::optional(request.after()) : std::nullopt,
          .dryRun = request.dry_run()};
}

FactInput readFact(const v1::Fact& fact, const std::function<MessageTypes()>& loadedTypes) {
  return BatchReader(v1::CommitRequest::default_instance(), loadedTypes).readAlone(fact);
}

std::uint64_t fingerprintOf(const v1::CommitRequest& request) {
  std::string bytes;
  std::string encoding;
  for (const v1::Change& change : request.changes()) {
    encoding.clear();
    appendDeterministically(change, encoding);
    bytes.append(encoding).append(std::to_string(encoding.size())).append(";");
  }
  const Digest digest = sha256(bytes);
  std::uint64_t fingerprint = 0;
  for (std::size_t at = 0; at < sizeof fingerprint; ++at) fingerprint = fingerprint << CHAR_BIT | digest[at];
  return fingerprint;
}

bool changesMessageTypes(const v1::CommitRequest& request) {
  return std::ranges::any_of(request.changes(), [](const v1::Change& change) {
    return (change.has_load() && wire::isDescriptorFile(change.load().name())) ||
           (change.has_unload() && wire::isDescriptorFile(change.unload()));
  });
}

txn::Instant readInstant(const v1::Instant& instant) {
  if (instant.has_commit()) return {.commit = instant.commit()};
  return instant.has_unix_millis() ? txn::Instant{.unixMillis = instant.unix_millis()} : txn::Instant();
}

}  // namespace retex::daemon
