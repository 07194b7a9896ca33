#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "rete/program/place.h"
#include "retex/batch.h"

namespace retex::parser {

/// Follows the includes of a rule file of any language. Each file is read once. Each function throws `Error`.
class Includes {
 public:
  using SourcePointer = std::shared_ptr<const rete::Source>;
  using Parse = std::function<void(const SourcePointer& source)>;

  /// With `sent`, it reads nothing else. `bundle`, if any, gets each file by its path from the first one's folder.
  Includes(Parse parse, const Files* sent, Files* bundle) : parse_(std::move(parse)), sent_(sent), bundle_(bundle) {}

  void start(const SourcePointer& source);
  /// For `Parse` to call. The path starts at the folder of the file that is being parsed.
  void include(const std::filesystem::path& written, const rete::Place& place);

 private:
  struct OpenFile {
    std::filesystem::path identity;
    std::string name;
    std::filesystem::path inBundle;
  };

  [[nodiscard]] std::filesystem::path identityOf(const std::filesystem::path& path) const;
  [[nodiscard]] SourcePointer read(const std::filesystem::path& path, const rete::Place& place) const;
  void parseFile(const SourcePointer& source, const std::filesystem::path& inBundle);

  Parse parse_;
  const Files* sent_;
  Files* bundle_;
  std::vector<OpenFile> open_;
  std::set<std::filesystem::path> seen_;
};

}  // namespace retex::parser
