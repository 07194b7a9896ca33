#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace retex::remote {

/// A file that appears whole and on disk, or not at all, and never replaces another. Only its owner can read it.
/// Each function throws `std::system_error`.
class NewFile {
 public:
  /// Makes the folders above it that are missing.
  explicit NewFile(const std::filesystem::path& path);
  NewFile(const NewFile&) = delete;
  NewFile& operator=(const NewFile&) = delete;
  ~NewFile();

  void append(std::string_view bytes);
  void publish();

 private:
  [[noreturn]] void fail() const;
  void syncFolder(const std::filesystem::path& folder) const;

  std::filesystem::path path_;
  std::filesystem::path oldFolder_;  ///< The nearest one above it that was there before.
  std::string draft_;
  int descriptor_ = -1;
};

}  // namespace retex::remote
