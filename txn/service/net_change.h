#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "txn/service/watch.h"

namespace retex::txn {

/// The sum of updates. An answer can have several copies.
class NetChange {
 public:
  void add(Update update) {
    for (std::string& row : update.removed) add(std::move(row), -1);
    for (std::string& row : update.added) add(std::move(row), 1);
  }
  void add(std::string row, std::int64_t copies) {
    const auto entry = copies_.try_emplace(std::move(row), 0).first;
    entry->second += copies;
    if (entry->second == 0) copies_.erase(entry);
  }
  void moveInto(Update& update) {
    for (const auto& [row, copies] : std::exchange(copies_, {})) {
      std::vector<std::string>& rows = copies > 0 ? update.added : update.removed;
      rows.insert(rows.end(), std::abs(copies), row);
    }
  }

 private:
  std::map<std::string, std::int64_t> copies_;
};

/// What turns the answers `before` into all those that `after` has added, as of its commit.
inline Update differenceOf(std::vector<std::string> before, Update after) {
  NetChange net;
  net.add({.added = std::move(after.added), .removed = std::move(before)});
  Update difference{.commit = after.commit, .time = after.time};
  net.moveInto(difference);
  return difference;
}

}  // namespace retex::txn
