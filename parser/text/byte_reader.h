#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "retex/batch.h"

namespace retex::parser {

inline constexpr std::string_view kStandardInput = "-";

/// Whether the path is `-`, or `-/NAME`, which is standard input as if it were the file NAME.
bool isStandardInput(std::string_view path);
/// The path without a first `-/`.
std::string_view withoutInputMark(std::string_view path);
/// The path without a final `.gz`.
std::string_view withoutGzipEnding(std::string_view path);

/// An error that concerns a whole file.
[[noreturn]] void failInFile(const std::string& file, std::string message);

class Inflater;

/// The bytes of a file or of standard input, unpacked if they start as gzip does. Each function throws `Error`.
class ByteReader {
 public:
  /// With `files`, which must outlive it, it looks there and nowhere else.
  explicit ByteReader(const std::string& path, const Files* files = nullptr);
  ByteReader(const ByteReader&) = delete;
  ByteReader& operator=(const ByteReader&) = delete;
  ~ByteReader();

  /// Appends some bytes, or returns false at the end. From a pipe it takes what is there, and waits for no more.
  bool appendTo(std::string& out);
  [[nodiscard]] bool isRegularFile() const;
  /// As messages call the file.
  [[nodiscard]] const std::string& name() const { return name_; }

 private:
  void openOnDisk();
  bool appendFirst(std::string& out);
  bool appendRaw(std::string& out);
  bool appendUnpacked(std::string& out);

  std::string name_;
  int descriptor_ = -1;
  std::string_view unread_;  ///< Of a file in memory, which has no descriptor.
  bool started_ = false;
  std::unique_ptr<Inflater> inflater_;
};

}  // namespace retex::parser
