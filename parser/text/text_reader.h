#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "parser/text/byte_reader.h"
#include "parser/text/encoding.h"
#include "rete/program/place.h"

namespace retex::parser {

/// Streams the lines of any text file as UTF-8, whatever its encoding and its line ends. Each function throws `Error`.
///
/// A file that does not mark its encoding is UTF-8 or Windows-1252, as its first line beyond ASCII shows. A later line
/// that contradicts this is an error.
class TextReader {
 public:
  explicit TextReader(const std::string& path, const Files* files = nullptr);

  /// Moves to the next line, or returns false at the end and stays on the last one.
  bool next();
  /// Makes the next call of `next` stay on this line.
  void unread() { unread_ = true; }

  /// Without its line end, and with no zero byte. Valid until the next line is read.
  [[nodiscard]] std::string_view line() const { return line_; }
  [[nodiscard]] std::size_t lineNumber() const { return lineNumber_; }
  [[nodiscard]] const std::string& name() const { return bytes_.name(); }
  /// An error at a byte of this line.
  [[noreturn]] void fail(std::size_t offset, std::string message) const;

  // In place of `next`, lines can be taken in bulk. They are then counted by the caller, and decoded when visited.

  /// Gives the next whole lines, each with its `\n`. False at the end, and before a fault that needs a line number.
  bool takeLines(std::string& lines);
  /// Makes one of those the present line. Lines beyond ASCII must be visited in order, until the file `isUtf8`. From
  /// then on, only those that are not well-formed need it.
  void visit(std::string_view line, std::size_t number);
  /// Throws the fault that stopped `takeLines` after so many lines, if one did.
  void finishAfter(std::size_t lineCount);
  [[nodiscard]] bool isUtf8() const { return encoding_ == Encoding::Utf8; }
  [[nodiscard]] bool isRegularFile() const { return bytes_.isRegularFile(); }

 private:
  enum class Encoding : std::uint8_t { Ascii, Utf8, Windows1252 };

  void detectEncoding();
  bool fill();
  void decodeLine();
  void decodeWindows1252();
  [[noreturn]] void failInNextLine(std::string message) const;

  ByteReader bytes_;
  std::unique_ptr<Decoder> fileDecoder_;  ///< For a marked encoding.
  std::unique_ptr<Decoder> lineDecoder_;  ///< For Windows-1252.
  Encoding encoding_ = Encoding::Ascii;
  std::string undecoded_;
  std::string buffer_;  ///< From `position_` on, the text after this line.
  std::size_t position_ = 0;
  std::string keptLine_;  ///< This line, when it is not in the buffer.
  std::string_view line_;
  std::size_t lineNumber_ = 0;
  bool started_ = false;
  bool ended_ = false;
  bool undecodable_ = false;
  bool afterCarriageReturn_ = false;
  bool unread_ = false;
};

/// A whole file, for a language whose statements span lines.
std::shared_ptr<const rete::Source> readSource(const std::string& path, const Files* files = nullptr);
/// The same for text in memory, which must be UTF-8.
std::shared_ptr<const rete::Source> makeSource(std::string name, std::string_view text);

}  // namespace retex::parser
