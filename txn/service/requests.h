#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "retex/engine.h"

// What clients ask of a `Service`, and what they get.
namespace retex::txn {

/// A request that was not carried out. Nothing has changed.
struct Failure {
  enum class Kind : std::uint8_t {
    Invalid,      ///< Bad input, or a passed limit of a query.
    NotLast,      ///< `after` is not the last commit.
    IdReused,     ///< An accepted commit had this id and another fingerprint.
    NotKept,      ///< The history does not have the commit.
    Storage,      ///< The disk is full or failing.
    Unavailable,  ///< The service is stopping or recovering.
  };
  Kind kind = Kind::Invalid;
  std::string message;
};

template <class T>
using Result = std::variant<T, Failure>;
/// Called exactly once, on any thread, perhaps before the request returns. It must neither block nor throw.
template <class T>
using Done = std::function<void(Result<T>)>;

struct CommitRequest {
  Batch batch;
  std::string id;                 ///< The client's own. Empty: none.
  std::uint64_t fingerprint = 0;  ///< Of the changes, and the same in every process. Used with `id`.
  std::optional<std::uint64_t> after;
  bool dryRun = false;
  ChangeVisitor onChange;  ///< If set, gets the net changes on the engine's thread, before `Done`.
};

struct CommitReply {
  Commit commit;
  bool repeated = false;  ///< The id was known. Only the number is set.
};

struct ServiceStatus {
  struct External {
    std::string name;
    std::size_t workers = 0;
    std::size_t openCalls = 0;
  };
  struct Obstacle {
    std::string reason;
    std::size_t instances = 0;
  };
  struct Undo {
    Call call;
    unsigned attempts = 0;
    std::string reason;
  };
  static constexpr std::size_t kMostListed = 100;

  std::uint64_t commit = 0;  ///< The last one that is on disk.
  bool durable = false;
  std::string storageFault;
  std::string waitingFor;  ///< The call on which the open commit waits.
  Stats stats;
  std::vector<std::string> ruleFiles;
  std::size_t watches = 0;
  std::uint64_t snapshots = 0;  ///< Since the service began.
  std::vector<External> externals;
  std::vector<Obstacle> obstacles;
  std::vector<Undo> undos;
  std::size_t undoCount = 0;
};

}  // namespace retex::txn
