#pragma once

#include <memory>
#include <string>

#include "retex/batch.h"

namespace retex::parser {

/// Whether the name ends as that of a changes file or an RDF Patch does.
bool isChangesFile(const std::string& path);

/// Streams a changes file or an RDF Patch, a commit at a time. The ending says which, or else the first instruction.
/// Facts stay text, since a `load` may declare their relations.
class ChangesReader {
 public:
  /// Throws `Error` if the file cannot be opened. With `files`, it never looks at the disk.
  explicit ChangesReader(const std::string& path, const Files* files = nullptr);
  ChangesReader(const ChangesReader&) = delete;
  ChangesReader& operator=(const ChangesReader&) = delete;
  ~ChangesReader();

  /// Replaces `batch` with the next commit, or returns false at the end. A `refuse` line is a `Batch::revoke`.
  /// Throws `Error` for a line that is no instruction.
  bool next(Batch& batch);

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace retex::parser
