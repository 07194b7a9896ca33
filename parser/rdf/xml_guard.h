#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "parser/rdf/xml_entities.h"
#include "parser/text/limits.h"
#include "parser/text/scanner.h"

namespace retex::parser {

/// Follows XML's markup just far enough to refuse what raptor handles badly. It reads an entity from another file as
/// empty text, takes OWL/XML for bad RDF/XML, expands entities to any size, and needs time in the square of the depth
/// of elements and of the number of attributes.
class XmlGuard {
 public:
  /// Takes each line in turn. Throws `Error`.
  void check(Scanner line);

 private:
  void skipToCloser(Scanner& line);
  void countText(const Scanner& line, std::size_t start);
  void checkText(Scanner& line);
  void checkStartTag(Scanner& line);
  void checkProlog(Scanner& line);
  void openQuote(Scanner& line);

  std::string_view closer_;  ///< What ends the open comment, instruction, CDATA section or quote.
  int entityWords_ = -1;     ///< How many words of an entity's declaration have passed, if one is open.
  std::size_t depth_ = 0;
  bool inStartTag_ = false;
  std::size_t attributes_ = 0;  ///< Of the last start tag.
  std::size_t textBytes_ = 0;   ///< Since then.

  XmlEntities entities_;
  std::string entityName_;
  std::optional<std::string> entityValue_;  ///< While its quote is open.
  std::size_t entityBytesLeft_ = kMaxTextBytes;
};

}  // namespace retex::parser
