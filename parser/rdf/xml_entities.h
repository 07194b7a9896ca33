#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>

namespace retex::parser {

/// Tells how much text the entities of an XML file stand for, without writing it out.
class XmlEntities {
 public:
  /// The value is as it stands between its quotes. Of two for one name, the first counts.
  void declare(std::string_view name, std::string_view value);
  /// The bytes that the references in the text become. A huge number is cut off, so sums of them do not overflow.
  std::size_t expansionOf(std::string_view text, std::size_t depth = 0);

 private:
  struct Entity {
    std::string text;
    std::optional<std::size_t> size;
  };

  std::map<std::string, Entity, std::less<>> entities_;
};

}  // namespace retex::parser
