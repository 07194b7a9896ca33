#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "parser/text/scanner.h"
#include "parser/text/text_reader.h"

namespace retex::parser {

/// Hands Turtle or TriG to serd a byte at a time, and so knows where serd is. Each function throws `Error`.
///
/// It follows the tokens just far enough to keep serd 0.30 from its faults. serd recurses without a limit, so the feed
/// limits nesting. For the rest it inserts a byte:
/// - serd reads `42.` as a string, so it gets `42 .`;
/// - it misses an escape that follows a quote in a long string, so each such quote gets a backslash;
/// - it renames `_:b1` to `_:B1`, so each written label gets `kLabelMark` in front.
class TurtleFeed {
 public:
  static constexpr char kLabelMark = 'x';

  explicit TurtleFeed(TextReader& reader) : reader_(reader) {}

  /// The next byte, or zero at the end.
  char next() {
    if (position_ < plainEnd_) return line_[position_++];
    return nextAfterPlainRun();
  }

  /// An error at the byte that was handed over last, or some bytes before it.
  [[noreturn]] void fail(std::string message, std::size_t bytesBack = 0) const;
  /// An error at the first name with this prefix.
  [[noreturn]] void failAtPrefix(std::string_view prefix, std::string message) const;

 private:
  struct Insertion {
    std::size_t before = 0;
    char byte = 0;
  };

  char nextAfterPlainRun();
  void scanLine();
  void scanToken(Scanner& scanner);
  void scanString(Scanner& scanner);
  void scanLongString(Scanner& scanner);
  void scanNumber(Scanner& scanner);
  void scanName(Scanner& scanner);

  TextReader& reader_;
  std::string_view line_;
  std::size_t position_ = 0;
  std::size_t plainEnd_ = 0;  ///< The next insertion, or the end of the line.
  bool lineEnded_ = true;
  std::vector<Insertion> insertions_;  ///< Those of this line that are still to come, the next one last.
  char longQuote_ = 0;                 ///< Of the long string that is open.
  std::size_t longBytes_ = 0;          ///< Of its lines after the first.
  std::size_t depth_ = 0;
  std::shared_ptr<const rete::Source> lineSource_;  ///< This line, if a place needs it.
  std::map<std::string, rete::Place, std::less<>> firstUses_;
};

}  // namespace retex::parser
