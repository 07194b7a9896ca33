#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "retex/value.h"

namespace retex {

/// A fact line that is still text, and where it came from, for diagnostics.
struct FactLine {
  std::string line;        ///< The whole line.
  std::size_t offset = 0;  ///< The byte of `line` at which the fact starts.
  std::string file = "<fact>";
  std::size_t lineNumber = 1;
};

/// A fact as a value, `Fact{"order", {1}}`, or as text, `FactLine{"order(1)."}`.
using FactInput = std::variant<Fact, FactLine>;

/// The bytes of files, by their paths, without `.` or needless `..` in them.
using Files = std::map<std::string, std::string, std::less<>>;

/// A file that is in memory. `files` has it under `name`, with all that it includes and anything to keep beside it.
struct SentFile {
  std::string name;
  std::shared_ptr<const Files> files;
};

/// The changes of one commit. Nothing is read or checked before `Engine::commit`.
/// Rule files are loaded and unloaded first. Then the other changes apply, in order.
class Batch {
 public:
  struct Change {
    enum class Kind : std::uint8_t { Load, LoadText, Unload, Push, Withdraw, Revoke, Allow, Settle };
    Kind kind = Kind::Push;
    std::string name;  ///< Of a file.
    std::string text;  ///< Of rules.
    FactInput fact;
    std::shared_ptr<const Files> files;  ///< If set, they are read in place of the disk and of `text`.
    std::uint64_t application = 0;       ///< If set, a `Revoke` means only the call with this id.
  };

  /// Loads a rule file, in place of any loaded one with that name. Pushes the facts of a data file. The ending decides.
  Batch& load(std::string path) { return add({Change::Kind::Load, std::move(path), {}, {}}); }
  /// The same, and nothing is read from the disk.
  Batch& load(SentFile file) { return add({Change::Kind::Load, std::move(file.name), {}, {}, std::move(file.files)}); }
  /// Loads the file as rules, whatever its ending.
  Batch& loadRules(SentFile file) {
    return add({Change::Kind::LoadText, std::move(file.name), {}, {}, std::move(file.files)});
  }
  /// Loads rules as if from a file called `name`.
  Batch& loadText(std::string name, std::string rules) {
    return add({Change::Kind::LoadText, std::move(name), std::move(rules), {}});
  }
  Batch& unload(std::string name) { return add({Change::Kind::Unload, std::move(name), {}, {}}); }

  Batch& push(FactInput fact) { return add({Change::Kind::Push, {}, {}, std::move(fact)}); }
  Batch& withdraw(FactInput fact) { return add({Change::Kind::Withdraw, {}, {}, std::move(fact)}); }
  /// The outside takes back the standing call with this name, these inputs and this id, or with any id. If the batch
  /// is refused, the revocation gets a commit of its own.
  Batch& revoke(FactInput call, std::uint64_t id = 0) {
    return add({Change::Kind::Revoke, {}, {}, std::move(call), {}, id});
  }
  /// The outside may now accept a call that it refused or revoked. Like a revocation, it outlives a refusal.
  Batch& allow(FactInput call) { return add({Change::Kind::Allow, {}, {}, std::move(call)}); }
  /// Makes final the instances that hold with this head once the other changes have had their effect.
  Batch& settle(FactInput head) { return add({Change::Kind::Settle, {}, {}, std::move(head)}); }

  [[nodiscard]] const std::vector<Change>& changes() const { return changes_; }
  void reserve(std::size_t changes) { changes_.reserve(changes); }
  void clear() { changes_.clear(); }

 private:
  Batch& add(Change change) {
    changes_.push_back(std::move(change));
    return *this;
  }

  std::vector<Change> changes_;
};

}  // namespace retex
