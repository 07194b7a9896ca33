#include "parser/text/text_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "parser/text/characters.h"
#include "parser/text/limits.h"
#include "parser/text/scanner.h"

namespace retex::parser {
namespace {

/// Western words have few accented letters in a row. Cyrillic, Greek or Japanese in a code page has nothing else.
bool looksWestern(std::string_view bytes) {
  constexpr std::size_t kLongestRun = 4;
  std::size_t run = 0;
  char previous = 0;
  for (const char c : bytes) {
    if (isAscii(c)) {
      run = 0;
    } else if (c != previous && ++run > kLongestRun) {
      return false;
    }
    previous = c;
  }
  return true;
}

/// Whether the UTF-8 of a Western letter or sign occurs. Other valid sequences, such as `ß«`, are honest Windows-1252.
bool hasWesternUtf8(std::string_view bytes) {
  constexpr std::string_view kLeadBytes = "\xC2\xC3\xE2";
  constexpr std::size_t kLongestSequence = 3;
  std::size_t at = bytes.find_first_of(kLeadBytes);
  while (at != std::string_view::npos && validUtf8Length(bytes.substr(at, kLongestSequence)) == 0) {
    at = bytes.find_first_of(kLeadBytes, at + 1);
  }
  return at != std::string_view::npos;
}

/// Turns each `\r\n` and `\r` from `from` on into `\n`. The flag carries a `\r\n` that is split over two calls.
void unifyLineEnds(std::string& text, std::size_t from, bool& afterCarriageReturn) {
  if (!afterCarriageReturn && text.find('\r', from) == std::string::npos) return;
  std::size_t kept = from;
  for (const char c : std::string_view(text).substr(from)) {
    if (c != '\n' || !afterCarriageReturn) text[kept++] = c == '\r' ? '\n' : c;
    afterCarriageReturn = c == '\r';
  }
  text.resize(kept);
}

void rejectOtherFormats(const std::string& name, std::string_view start) {
  if (start.starts_with("PK\3\4") || start.starts_with("\xD0\xCF\x11\xE0")) {
    failInFile(name, "this is a workbook or an archive, not text; save a table as CSV");
  }
  if (start.starts_with("\x1F\x8B")) failInFile(name, "this is compressed twice; unpack it once");
  const bool isBzip2 =
      start.starts_with("BZh") && start.substr(std::min<std::size_t>(4, start.size())).starts_with("1AY&SY");
  if (isBzip2 || start.starts_with("\xFD\x37zXZ") || start.starts_with("\x28\xB5\x2F\xFD")) {
    failInFile(name, "this is compressed, and not with gzip; unpack it");
  }
}

}  // namespace

TextReader::TextReader(const std::string& path, const Files* files) : bytes_(path, files) {}

bool TextReader::next() {
  if (std::exchange(unread_, false)) return true;
  if (!std::exchange(started_, true)) detectEncoding();
  std::size_t end = buffer_.find('\n', position_);
  while (end == std::string::npos) {
    const std::size_t searched = buffer_.size() - position_;
    if (searched > kMaxTextBytes)
      failInNextLine(fmt::format("the line is longer than {} MiB", kMaxTextBytes / kMebibyte));
    if (!fill()) {
      if (searched == 0) return false;
      buffer_ += '\n';
    }
    end = buffer_.find('\n', position_ + searched);
  }
  const std::size_t start = std::exchange(position_, end + 1);
  visit(std::string_view(buffer_).substr(start, end - start), lineNumber_ + 1);
  return true;
}

bool TextReader::takeLines(std::string& lines) {
  if (!std::exchange(started_, true)) detectEncoding();
  line_ = {};
  for (std::size_t searched = 0; buffer_.find('\n', searched) == std::string::npos;) {
    searched = buffer_.size();
    if (searched > kMaxTextBytes || undecodable_) return false;
    if (fill()) continue;
    if (searched == 0) return false;
    buffer_ += '\n';
  }
  const std::size_t end = buffer_.rfind('\n') + 1;
  lines.swap(buffer_);
  buffer_.assign(lines, end);
  lines.resize(end);
  return true;
}

void TextReader::visit(std::string_view line, std::size_t number) {
  line_ = line;
  lineNumber_ = number;
  if (!isPlainAscii(line_)) decodeLine();
}

void TextReader::finishAfter(std::size_t lineCount) {
  line_ = {};
  lineNumber_ = lineCount;
  next();
}

void TextReader::fail(std::size_t offset, std::string message) const {
  Scanner(name(), lineNumber_, line_).failAt(offset, std::move(message));
}

void TextReader::failInNextLine(std::string message) const {
  throw Error(Diagnostic{.file = name(), .line = lineNumber_ + 1, .message = std::move(message)});
}

void TextReader::detectEncoding() {
  constexpr std::size_t kLongestMark = 4;
  while (undecoded_.size() < kLongestMark && bytes_.appendTo(undecoded_)) {
  }
  rejectOtherFormats(name(), undecoded_);
  const std::string marked = markedEncoding(undecoded_);
  if (marked.empty()) {
    buffer_.swap(undecoded_);
  } else {
    fileDecoder_ = std::make_unique<Decoder>(marked);
    if (!fileDecoder_->known()) failInNextLine(fmt::format("unknown encoding {}", inQuotes(marked)));
    undecodable_ = !fileDecoder_->decode(undecoded_, buffer_);
  }
  unifyLineEnds(buffer_, 0, afterCarriageReturn_);
}

bool TextReader::fill() {
  if (undecodable_) failInNextLine(fmt::format("the text is not valid {}", fileDecoder_->encoding()));
  if (ended_) return false;
  // The present line must outlive the buffer, in case it is the last.
  if (line_.data() != keptLine_.data()) line_ = keptLine_.assign(line_);
  buffer_.erase(0, std::exchange(position_, 0));
  const std::size_t from = buffer_.size();
  ended_ = !bytes_.appendTo(fileDecoder_ ? undecoded_ : buffer_);
  if (fileDecoder_) undecodable_ = ended_ ? !undecoded_.empty() : !fileDecoder_->decode(undecoded_, buffer_);
  unifyLineEnds(buffer_, from, afterCarriageReturn_);
  return !ended_ || undecodable_;
}

void TextReader::decodeLine() {
  if (const std::size_t zero = line_.find('\0'); zero != std::string_view::npos) {
    line_ = line_.substr(0, std::min(zero, validUtf8Length(line_)));
    fail(line_.size(), "a zero byte: this is not a text file");
  }
  const std::size_t valid = validUtf8Length(line_);
  const Encoding shown = valid == line_.size() ? Encoding::Utf8 : Encoding::Windows1252;
  if (encoding_ == Encoding::Ascii) {
    const bool utf8First = !std::ranges::all_of(line_.substr(0, valid), isAscii);
    encoding_ = utf8First ? Encoding::Utf8 : shown;
  }
  if (shown != encoding_ || (shown == Encoding::Windows1252 && hasWesternUtf8(line_))) {
    const auto offset = static_cast<std::size_t>(std::ranges::find_if_not(line_, isAscii) - line_.begin());
    line_ = line_.substr(0, valid);
    fail(shown == Encoding::Utf8 ? offset : valid, "the file mixes UTF-8 with another encoding; save it as UTF-8");
  }
  if (encoding_ == Encoding::Windows1252) decodeWindows1252();
  // Files that were joined have a mark at the start of each part.
  while (line_.starts_with(kByteOrderMark)) line_.remove_prefix(kByteOrderMark.size());
}

void TextReader::decodeWindows1252() {
  if (!lineDecoder_) lineDecoder_ = std::make_unique<Decoder>("WINDOWS-1252");
  std::string bytes(line_);
  keptLine_.clear();
  if (!looksWestern(bytes) || !lineDecoder_->known() || !lineDecoder_->decode(bytes, keptLine_)) {
    line_ = line_.substr(0, validUtf8Length(line_));
    fail(line_.size(), "the text is neither UTF-8 nor Windows-1252; save it as UTF-8");
  }
  line_ = keptLine_;
}

std::shared_ptr<const rete::Source> readSource(const std::string& path, const Files* files) {
  TextReader reader(path, files);
  auto source = std::make_shared<rete::Source>(rete::Source{.name = reader.name()});
  while (reader.next()) {
    source->text.append(reader.line()) += '\n';
    if (source->text.size() > kMaxTextBytes) {
      failInFile(reader.name(), fmt::format("the file is larger than {} MiB", kMaxTextBytes / kMebibyte));
    }
  }
  return source;
}

std::shared_ptr<const rete::Source> makeSource(std::string name, std::string_view text) {
  if (text.starts_with(kByteOrderMark)) text.remove_prefix(kByteOrderMark.size());
  auto source = std::make_shared<rete::Source>(rete::Source{.name = std::move(name), .text = std::string(text)});
  bool afterCarriageReturn = false;
  unifyLineEnds(source->text, 0, afterCarriageReturn);
  const std::size_t valid = std::min(validUtf8Length(source->text), source->text.find('\0'));
  if (valid < source->text.size()) {
    source->text.resize(valid);
    Scanner(source).failAt(valid, "the text is not valid UTF-8");
  }
  return source;
}

}  // namespace retex::parser
