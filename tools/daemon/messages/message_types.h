#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "retex/batch.h"
#include "tools/daemon/messages/descriptor_set.h"

namespace retex::daemon {

/// The descriptor sets among some rule files. A copy is cheap.
class MessageTypes {
 public:
  /// In place of any set with its name.
  void add(std::shared_ptr<const DescriptorSet> set);
  void remove(const std::string& name) { sets_.erase(name); }
  /// Keeps the sets that are in `files`, and reads those that are new. Throws `Error`.
  void follow(const std::vector<SentFile>& files);
  /// Throws `Error` if two types would share a relation.
  void checkClashes() const;

  /// `factsOf` the two parts of an `Any`. Throws `Error`.
  [[nodiscard]] std::vector<Fact> facts(std::string_view typeUrl, const std::string& encoded,
                                        std::size_t& valuesLeft) const;

 private:
  std::map<std::string, std::shared_ptr<const DescriptorSet>> sets_;
};

/// Spares each request the reading of the loaded descriptor sets. Thread-safe.
class MessageTypesCache {
 public:
  /// A list never changes: new rules come as a new list. Throws `Error`.
  MessageTypes typesOf(const std::shared_ptr<const std::vector<SentFile>>& files);

 private:
  std::mutex mutex_;
  std::shared_ptr<const std::vector<SentFile>> files_;
  MessageTypes types_;
};

}  // namespace retex::daemon
