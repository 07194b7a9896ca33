#pragma once

#include <string>
#include <string_view>

#include "retex/batch.h"

struct gzFile_s;

namespace retex::parser {

inline constexpr std::string_view kStandardInput = "-";

/// The path without a final `.gz`.
std::string_view withoutGzipEnding(std::string_view path);

/// An error that concerns a whole file.
[[noreturn]] void failInFile(const std::string& file, std::string message);

/// The bytes of a file, of a `.gz` file unpacked, or of standard input. Each function throws `Error`.
class ByteReader {
 public:
  /// With `files`, it looks there and nowhere else.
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
  void openInMemory(const Files& files);
  std::size_t readPlain(char* buffer, unsigned size);
  std::size_t readPacked(char* buffer, unsigned size);

  std::string name_;
  int descriptor_ = -1;
  gzFile_s* gzip_ = nullptr;  ///< If set, it owns the descriptor.
};

}  // namespace retex::parser
