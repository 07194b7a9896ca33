#include "parser/text/encoding.h"

#include <cerrno>
#include <cstdint>
#include <utility>

#include "parser/text/characters.h"

namespace retex::parser {

std::string_view declaredXmlEncoding(std::string_view text) {
  if (!text.starts_with("<?xml")) return {};
  text = text.substr(0, text.find('>'));
  const std::size_t open = text.find_first_of("\"'", text.find("encoding"));
  if (open == std::string_view::npos) return {};
  const std::size_t close = text.find(text[open], open + 1);
  return close == std::string_view::npos ? std::string_view() : text.substr(open + 1, close - open - 1);
}

std::string markedEncoding(std::string_view start) {
  using std::string_view_literals::operator""sv;
  if (start.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (start.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (start.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (start.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (start.size() >= 4) {
    if (start[0] != 0 && start[1] == 0 && start[2] != 0 && start[3] == 0) return "UTF-16LE";
    if (start[0] == 0 && start[1] != 0 && start[2] == 0 && start[3] != 0) return "UTF-16BE";
  }
  // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
  const std::string_view declared = declaredXmlEncoding(start);
  return lowerCase(declared).starts_with("utf") ? std::string() : std::string(declared);
}

Decoder::Decoder(std::string encoding)
    : encoding_(std::move(encoding)), converter_(iconv_open("UTF-8", encoding_.c_str())) {}

Decoder::~Decoder() {
  if (known()) iconv_close(converter_);
}

bool Decoder::known() const { return reinterpret_cast<std::intptr_t>(converter_) != -1; }

bool Decoder::decode(std::string& bytes, std::string& out) {
  constexpr std::size_t kMostBytesPerCharacter = 4;
  char* from = bytes.data();
  std::size_t unread = bytes.size();
  std::size_t room = unread * kMostBytesPerCharacter;
  const std::size_t start = out.size();
  out.resize(start + room);
  char* to = &out[start];
  const bool valid = iconv(converter_, &from, &unread, &to, &room) != static_cast<std::size_t>(-1) || errno != EILSEQ;
  out.resize(out.size() - room);
  bytes.erase(0, bytes.size() - unread);
  return valid;
}

}  // namespace retex::parser
