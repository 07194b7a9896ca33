#pragma once

#include <list>
#include <memory>
#include <stdexcept>

#include "txn/history/indexer.h"
#include "txn/history/instant.h"
#include "txn/history/keep.h"
#include "txn/history/past_engine.h"
#include "txn/log/annals.h"

namespace retex::txn {

/// The history does not have the commit.
class NotKept : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Answers goals about the past, from what is on disk. It shares nothing with the live engine. For one thread, except
/// for `stop`. Each function throws `NotKept`, `Error`, or as `sqlite` does.
class Archive {
 public:
  Archive(Indexer::Settings settings, Keep keep, Options engine);

  void stop() { indexer_.stop(); }
  /// For a fault of the storage: lets go of the files, and has a damaged index built again.
  void recover(bool damaged);

  /// Blocks until the index has the commit.
  PastCommit find(const Instant& instant);
  void query(const PastCommit& commit, std::string_view goal, const RowVisitor& visit, const QueryOptions& options);

  struct Follower {
    std::function<void()> restart;  ///< The next delta is all the answers.
    std::function<void(std::int64_t commit, std::int64_t time, const Delta& delta)> hear;
    std::function<bool()> wantsMore;
  };
  /// Watches the goal from `first`, and through each commit up to `last`.
  void follow(const PastCommit& first, std::int64_t last, std::string_view goal, const Follower& follower);

 private:
  static constexpr std::size_t kMostEngines = 4;

  void awaitIndex(std::int64_t commit, std::int64_t time);
  std::int64_t oldest(std::int64_t last);
  /// Inside a read, since the index may have dropped the commit after `find`.
  void requireStillKept(const PastCommit& commit);
  std::unique_ptr<PastEngine> engineWith(std::int64_t rulesRow);

  const Indexer::Settings settings_;
  const Keep keep_;
  const Options options_;
  Indexer indexer_;
  std::uint64_t generation_ = 0;
  std::unique_ptr<Annals> annals_;
  std::unique_ptr<SpanReader> spans_;
  std::list<std::pair<std::int64_t, std::unique_ptr<PastEngine>>> engines_;  ///< By their rows, last used first.
};

}  // namespace retex::txn
