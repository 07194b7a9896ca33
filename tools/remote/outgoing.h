#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "retex/batch.h"
#include "retex/v1/retex.pb.h"
#include "tools/remote/origins.h"

namespace retex::remote {

/// Some lines of a data file.
struct Excerpt {
  std::string text;
  std::vector<std::size_t> lineNumbers;
};

/// One commit on its way to the daemon.
struct Outgoing {
  v1::CommitRequest request;
  Origins origins;
  /// Why the commit cannot be sent. `request` then has only the changes that outlive a refusal.
  std::vector<Diagnostic> faults;

  /// A commit of a changes file. A file that it loads and that cannot be read is one of its `faults`.
  static Outgoing of(const Batch& batch);

  /// Rules and descriptors are sent under their file's name, and data under its absolute path. Throws `Error`.
  void addFile(const std::string& path);
  void addExcerpt(const std::string& path, Excerpt excerpt);
  /// The path of a file that exists stands for the name under which `addFile` sends it.
  void addUnload(const std::string& name);
};

}  // namespace retex::remote
