#pragma once

#include <string_view>

#include "parser/text/scanner.h"

namespace retex::parser {

/// Checks what stands before an XML document's content for what raptor would misread: it takes an entity from another
/// file as empty text, and OWL/XML as bad RDF/XML.
class XmlProlog {
 public:
  /// Takes each line in turn. Throws `Error`.
  void check(Scanner line);

 private:
  void checkToken(Scanner& line);

  std::string_view closer_;  ///< What ends the open comment, instruction or quote.
  int entityWords_ = -1;     ///< How many words of an entity's declaration have passed, if one is open.
  bool ended_ = false;
};

}  // namespace retex::parser
