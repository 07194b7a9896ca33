#pragma once

#include <span>
#include <string>
#include <vector>

#include "retex/batch.h"
#include "txn/service/service.h"

namespace retex::daemon {

/// The files on the daemon's command line.
class OwnFiles {
 public:
  /// Throws `Error` for an unknown ending, or for two rule files with one base name.
  explicit OwnFiles(std::span<const std::string> paths);

  /// Gives a new service its commit 0, and brings a restored one up to date with the rule files. Blocks. False if a
  /// signal said stop meanwhile. Throws `Error` if the commit is refused.
  [[nodiscard]] bool load(txn::Service& service) const;
  /// Reads the rule files again and begins their commit. How it ends is only logged.
  void reload(txn::Service& service) const;

 private:
  [[nodiscard]] std::vector<SentFile> readRules(const txn::Service& service) const;
  [[nodiscard]] Batch firstBatch(const txn::Service& service) const;
  [[nodiscard]] Batch restartBatch(const txn::Service& service) const;

  std::vector<std::string> rules_;  ///< Descriptor sets too.
  std::vector<std::string> data_;
};

}  // namespace retex::daemon
