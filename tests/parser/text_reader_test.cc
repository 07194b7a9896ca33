#include "parser/text/text_reader.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <sys/stat.h>

#include <fstream>
#include <string>
#include <vector>

#include "parser/text/limits.h"
#include "tests/parser/scratch_folder.h"
#include "tests/parser/transcript.h"

namespace retex::parser {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using namespace std::string_literals;

template <typename Unit>
std::string bytesOf(std::basic_string_view<Unit> text, bool bigEndian) {
  std::string bytes;
  for (const Unit unit : text) {
    for (std::size_t index = 0; index < sizeof unit; ++index) {
      bytes += static_cast<char>(unit >> 8 * (bigEndian ? sizeof unit - 1 - index : index));
    }
  }
  return bytes;
}

std::string utf16(std::u16string_view text, bool bigEndian = false) { return bytesOf(text, bigEndian); }

class TextReaderTest : public testing::Test {
 protected:
  /// An error is the last line.
  static std::vector<std::string> linesOfFile(const std::string& path) {
    std::vector<std::string> lines;
    try {
      for (TextReader reader(path); reader.next();) lines.emplace_back(reader.line());
    } catch (const Error& error) {
      lines.push_back(firstLineOf(error));
    }
    return lines;
  }
  std::vector<std::string> linesOf(std::string_view bytes) { return linesOfFile(folder.write("f", bytes)); }

  ScratchFolder folder;
};

TEST_F(TextReaderTest, TakesAnyLineEnd) {
  EXPECT_THAT(linesOf("a\nb\r\nc\rd\r\r\n\ne"), ElementsAre("a", "b", "c", "d", "", "", "e"));
  EXPECT_THAT(linesOf("a\r"), ElementsAre("a"));
  EXPECT_THAT(linesOf(""), IsEmpty());
}

TEST_F(TextReaderTest, DecodesEachEncoding) {
  for (const std::string& bytes : {
           "a\r\nZürich €"s,
           "\uFEFFa\r\n\uFEFFZürich €"s,
           "a\r\nZ\xFCrich \x80"s,
           utf16(u"\uFEFFa\r\nZürich €"),
           utf16(u"\uFEFFa\r\nZürich €", true),
           utf16(u"a\r\nZürich €"),
           utf16(u"a\r\nZürich €", true),
           bytesOf<char32_t>(U"\uFEFFa\r\nZürich €", false),
       }) {
    EXPECT_THAT(linesOf(bytes), ElementsAre("a", "Zürich €")) << testing::PrintToString(bytes);
  }
}

TEST_F(TextReaderTest, ReadsWindows1252ThatIsPartlyValidUtf8) {
  EXPECT_THAT(linesOf("\xBBGru\xDF\xAB \xAB\xA0th\xE9\xA0\xBB S\xC3O \xE2me"),
              ElementsAre("»Gruß« «\u00A0thé\u00A0» SÃO âme"));
}

TEST_F(TextReaderTest, FollowsAnXmlDeclaration) {
  const std::string declaration = R"(<?xml version="1.0" encoding='KOI8-R'?>)";
  EXPECT_THAT(linesOf(declaration + "\n\xCD\xC9\xD2"), ElementsAre(declaration, "мир"));
  EXPECT_THAT(linesOf("<?xml encoding='martian'?>"), ElementsAre("f:1: error: unknown encoding 'martian'"));
}

TEST_F(TextReaderTest, JoinsWhatIsSplitBetweenChunks) {
  constexpr std::size_t kChunk = 1 << 16;
  for (std::size_t length = kChunk - 8; length <= kChunk; ++length) {
    const std::string filler(length, 'x');
    EXPECT_THAT(linesOf(filler + "😀\r\nb"), ElementsAre(filler + "😀", "b"));
    const std::u16string half(length / 2, u'x');
    EXPECT_THAT(linesOf(utf16(half + u"😀\r\nb")), ElementsAre(filler.substr(0, half.size()) + "😀", "b"));
  }
}

TEST_F(TextReaderTest, RefusesWhatItWouldMisread) {
  const std::string mixed = ": error: the file mixes UTF-8 with another encoding; save it as UTF-8";
  EXPECT_THAT(linesOf("é\ncaf\xE9"), ElementsAre("é", "f:2:4" + mixed));
  EXPECT_THAT(linesOf("caf\xE9\nthé"), ElementsAre("café", "f:2:3" + mixed));
  EXPECT_THAT(linesOf("é caf\xE9"), ElementsAre("f:1:6" + mixed));
  EXPECT_THAT(linesOf("caf\xE9 thé"), ElementsAre("f:1:4" + mixed));
  EXPECT_THAT(linesOf("caf\xE9\nth\xE9 5 €"), ElementsAre("café", "f:2:3" + mixed));
  EXPECT_THAT(linesOf("a \xCF\xF0\xE8\xE2\xE5\xF2"),
              ElementsAre("f:1:3: error: the text is neither UTF-8 nor Windows-1252; save it as UTF-8"));
  EXPECT_THAT(linesOf("a\nbc\0d"s), ElementsAre("a", "f:2:3: error: a zero byte: this is not a text file"));
  EXPECT_THAT(linesOf(utf16(u"\uFEFFa\nb") + 'c'), ElementsAre("a", "f:2: error: the text is not valid UTF-16LE"));
  EXPECT_THAT(linesOf("PK\3\4"),
              ElementsAre("f: error: this is a workbook or an archive, not text; save a table as CSV"));
}

TEST_F(TextReaderTest, LimitsALine) {
  EXPECT_THAT(linesOf("a\n" + std::string(kMaxTextBytes + kMebibyte, 'x')),
              ElementsAre("a", "f:2: error: the line is longer than 64 MiB"));
}

TEST_F(TextReaderTest, UnpacksGzip) {
  const std::string packed = "\x1F\x8B\x08\0\0\0\0\0\0\x03\x4B\xE4\x4A\xE2\x02\0\x97\x2A\x57\x18\x04\0\0\0"s;
  EXPECT_THAT(linesOfFile(folder.write("f.GZ", packed)), ElementsAre("a", "b"));
  EXPECT_THAT(linesOfFile(folder.write("f.gz", packed.substr(0, 14))),
              ElementsAre("f.gz: error: the compressed data is damaged or cut short"));
  EXPECT_THAT(linesOf(packed), ElementsAre("a", "b"));
  EXPECT_THAT(linesOf(packed + packed + "\0\0"s), ElementsAre("a", "b", "a", "b"));
  EXPECT_THAT(linesOf(packed + "c\n"), ElementsAre("a", "b", "f: error: the compressed data is damaged or cut short"));
  EXPECT_THAT(linesOfFile(folder.write("plain.gz", "a")), ElementsAre("a"));
}

TEST_F(TextReaderTest, NamesOtherCompression) {
  for (const std::string& start : {"BZh91AY&SY"s, "\xFD\x37zXZ\0"s, "\x28\xB5\x2F\xFD"s}) {
    EXPECT_THAT(linesOf(start), ElementsAre("f: error: this is compressed, and not with gzip; unpack it"));
  }
}

TEST_F(TextReaderTest, NamesAFileThatCannotBeRead) {
  EXPECT_THAT(linesOfFile("gone"), ElementsAre("gone: error: cannot open the file: no such file or directory"));
  EXPECT_THAT(linesOfFile("."), ElementsAre(".: error: this is a folder, not a file"));
}

TEST_F(TextReaderTest, GivesALineOfAPipeBeforeTheNextIsWritten) {
  ASSERT_EQ(::mkfifo("pipe", S_IRUSR | S_IWUSR), 0);
  std::fstream writer("pipe", std::ios::in | std::ios::out);
  TextReader reader("pipe");
  for (const std::string line : {"commit", "+ a()."}) {
    writer << line << '\n' << std::flush;
    ASSERT_TRUE(reader.next());
    EXPECT_EQ(reader.line(), line);
  }
}

}  // namespace
}  // namespace retex::parser
