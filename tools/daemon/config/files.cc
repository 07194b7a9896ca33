#include "tools/daemon/config/files.h"

#include "parser/text/byte_reader.h"

namespace retex::daemon {

std::string readLocalFile(const std::string& path) {
  parser::ByteReader reader(path);
  std::string bytes;
  while (reader.appendTo(bytes)) {
  }
  return bytes;
}

}  // namespace retex::daemon
