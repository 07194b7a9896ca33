#pragma once

#include <cstdint>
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
  };

  /// Loads a rule file, in place of any loaded one with that name. Pushes the facts of a data file. The ending decides.
  Batch& load(std::string path) { return add({Change::Kind::Load, std::move(path), {}, {}}); }
  /// Loads rules as if from a file called `name`.
  Batch& loadText(std::string name, std::string rules) {
    return add({Change::Kind::LoadText, std::move(name), std::move(rules), {}});
  }
  Batch& unload(std::string name) { return add({Change::Kind::Unload, std::move(name), {}, {}}); }

  Batch& push(FactInput fact) { return add({Change::Kind::Push, {}, {}, std::move(fact)}); }
  Batch& withdraw(FactInput fact) { return add({Change::Kind::Withdraw, {}, {}, std::move(fact)}); }
  /// The outside takes back every standing call with this name and these inputs. If the batch is refused, the
  /// revocation gets a commit of its own.
  Batch& revoke(FactInput call) { return add({Change::Kind::Revoke, {}, {}, std::move(call)}); }
  /// The outside may now accept a call that it refused or revoked. Like a revocation, it outlives a refusal.
  Batch& allow(FactInput call) { return add({Change::Kind::Allow, {}, {}, std::move(call)}); }
  /// Makes final the instances that hold with this head once the other changes have had their effect.
  Batch& settle(FactInput head) { return add({Change::Kind::Settle, {}, {}, std::move(head)}); }

  [[nodiscard]] const std::vector<Change>& changes() const { return changes_; }
  void clear() { changes_.clear(); }

 private:
  Batch& add(Change change) {
    changes_.push_back(std::move(change));
    return *this;
  }

  std::vector<Change> changes_;
};

}  // namespace retex
