#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include "retex/batch.h"
#include "retex/error.h"

namespace retex::remote {

/// Where the text of one commit came from, so that the daemon's diagnostics can point into the user's own files.
class Origins {
 public:
  /// For a part of a file, `lineNumbers` has the true number of each line that was sent.
  void addFile(const std::string& sentName, std::string path, std::vector<std::size_t> lineNumbers = {});
  /// A line of a changes file. It is sent with spaces in place of its instruction.
  void addLine(FactLine line) { lines_.push_back(std::move(line)); }
  /// The user's path of a file that is sent under this name, if there is one.
  [[nodiscard]] const std::string* pathOf(const std::string& sentName) const;

  [[nodiscard]] Diagnostic restore(Diagnostic diagnostic) const;

 private:
  struct File {
    std::string path;
    std::vector<std::size_t> lineNumbers;
  };

  std::map<std::string, File> files_;
  std::vector<FactLine> lines_;  ///< Of one file, in order.
};

}  // namespace retex::remote
