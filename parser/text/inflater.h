#pragma once

#include <zlib.h>

#include <string>
#include <string_view>

namespace retex::parser {

/// Unpacks gzip as its bytes come. Several members may follow each other, and zero bytes may follow a member.
class Inflater {
 public:
  static constexpr std::string_view kMagic = "\x1F\x8B";

  Inflater();
  Inflater(const Inflater&) = delete;
  Inflater& operator=(const Inflater&) = delete;
  ~Inflater();

  /// Once `appendTo` has nothing more to give.
  void feed(std::string packed);
  /// Appends up to so many bytes, and none only if it needs to be fed. False if the data is damaged.
  [[nodiscard]] bool appendTo(std::string& out, unsigned most);
  /// Whether the data may end here.
  [[nodiscard]] bool isBetweenMembers() const { return betweenMembers_; }

 private:
  z_stream stream_ = {};
  std::string packed_;
  bool betweenMembers_ = true;
};

}  // namespace retex::parser
