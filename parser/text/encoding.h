#pragma once

#include <iconv.h>

#include <string>
#include <string_view>

namespace retex::parser {

/// The value of `encoding` in the XML declaration that starts `text`, as a part of `text`. Empty if there is none.
std::string_view declaredXmlEncoding(std::string_view text);

/// The encoding that the first bytes of a file show: by a byte-order mark, by the zero bytes of UTF-16, or by an XML
/// declaration. Empty if they show none, or UTF-8.
std::string markedEncoding(std::string_view start);

/// Converts a stream of bytes to UTF-8.
class Decoder {
 public:
  explicit Decoder(std::string encoding);
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  ~Decoder();

  /// False if the system lacks this encoding. Then nothing may be decoded.
  [[nodiscard]] bool known() const;
  [[nodiscard]] const std::string& encoding() const { return encoding_; }
  /// Moves the whole characters of `bytes` to the end of `out`. Stops, and returns false, at an invalid one.
  bool decode(std::string& bytes, std::string& out);

 private:
  std::string encoding_;
  iconv_t converter_;
};

}  // namespace retex::parser
