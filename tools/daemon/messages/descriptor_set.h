#pragma once

#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "retex/batch.h"

namespace retex::daemon {

/// The message types of one serialized `FileDescriptorSet`. Thread-safe.
class DescriptorSet {
 public:
  /// Throws `Error` for bytes that are no such set, a missing import, or two types that would share a relation.
  DescriptorSet(std::string name, std::string bytes);
  /// From what `file` gave.
  explicit DescriptorSet(const SentFile& file);
  DescriptorSet(const DescriptorSet&) = delete;
  DescriptorSet& operator=(const DescriptorSet&) = delete;
  ~DescriptorSet();

  /// A rule file that declares the relations. The set's bytes are beside it, to be stored and restored with it.
  [[nodiscard]] const SentFile& file() const { return file_; }
  /// Throws `Error` if a type of this set and another type of that one would share a relation.
  void checkAgainst(const DescriptorSet& other) const;

  /// Whether the type with this full name is a relation.
  [[nodiscard]] bool has(const std::string& type) const;
  /// `factsOf` the encoded message, whose type the set must have. Throws `Error`.
  [[nodiscard]] std::vector<Fact> facts(const std::string& type, const std::string& encoded,
                                        std::size_t& valuesLeft) const;

 private:
  class Pool;

  std::unique_ptr<Pool> pool_;
  std::map<std::string, std::string> owners_;  ///< The full name of a type or a field, by the name of its relation.
  SentFile file_;
};

}  // namespace retex::daemon
