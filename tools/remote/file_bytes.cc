#include "tools/remote/file_bytes.h"

#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <system_error>

#include "parser/text/byte_reader.h"
#include "parser/text/characters.h"

namespace retex::remote {

std::string fileBytes(const std::string& path) {
  constexpr std::size_t kBlockBytes = std::size_t{1} << 16;
  requireReadable(path);
  std::ifstream named;
  if (!parser::isStandardInput(path)) named.open(path, std::ios::binary);
  std::istream& file = parser::isStandardInput(path) ? std::cin : named;
  std::string bytes;
  while (file) {
    const std::size_t start = bytes.size();
    if (start > kMaxRequestBytes) parser::failInFile(path, "the file is too large for one commit; see --batch");
    bytes.resize(start + kBlockBytes);
    file.read(&bytes[start], kBlockBytes);
    bytes.resize(start + static_cast<std::size_t>(file.gcount()));
  }
  if (!file.eof()) parser::failInFile(path, "cannot read the file");
  return bytes;
}

void requireReadable(const std::string& path) {
  if (parser::isStandardInput(path)) return;
  if (access(path.c_str(), R_OK) != 0) {
    parser::failInFile(path, "cannot open the file: " + parser::lowerCase(std::generic_category().message(errno)));
  }
  if (std::error_code unknown; std::filesystem::is_directory(path, unknown)) {
    parser::failInFile(path, "this is a folder, not a file");
  }
}

}  // namespace retex::remote
