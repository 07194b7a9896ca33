#pragma once

#include <cstddef>
#include <string_view>

#include "parser/text/scanner.h"

namespace retex::parser {

/// Follows XML's markup just far enough to refuse what raptor handles badly. It reads an entity from another file as
/// empty text, takes OWL/XML for bad RDF/XML, and needs time in the square of the depth of elements.
class XmlGuard {
 public:
  /// Takes each line in turn. Throws `Error`.
  void check(Scanner line);

 private:
  void checkText(Scanner& line);
  void checkStartTag(Scanner& line);
  void checkProlog(Scanner& line);
  void openQuote(Scanner& line);

  std::string_view closer_;  ///< What ends the open comment, instruction, CDATA section or quote.
  int entityWords_ = -1;     ///< How many words of an entity's declaration have passed, if one is open.
  std::size_t depth_ = 0;
  bool inStartTag_ = false;
};

}  // namespace retex::parser
