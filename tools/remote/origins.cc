#include "tools/remote/origins.h"

#include <algorithm>
#include <filesystem>
#include <utility>

namespace retex::remote {

void Origins::addFile(const std::string& sentName, std::string path, std::vector<std::size_t> lineNumbers) {
  files_.try_emplace(sentName, File{std::move(path), std::move(lineNumbers)});
}

const std::string* Origins::pathOf(const std::string& sentName) const {
  const auto found = files_.find(sentName);
  return found == files_.end() ? nullptr : &found->second.path;
}

Diagnostic Origins::restore(Diagnostic diagnostic) const {
  if (const auto sent = files_.find(std::filesystem::path(diagnostic.file).lexically_normal()); sent != files_.end()) {
    const auto& [path, lineNumbers] = sent->second;
    diagnostic.file = path;
    if (diagnostic.line > 0 && diagnostic.line <= lineNumbers.size())
      diagnostic.line = lineNumbers[diagnostic.line - 1];
    return diagnostic;
  }
  const auto line = std::ranges::lower_bound(lines_, diagnostic.line, {}, &FactLine::lineNumber);
  if (line != lines_.end() && line->lineNumber == diagnostic.line && line->file == diagnostic.file) {
    diagnostic.sourceLine = line->line;
  }
  return diagnostic;
}

}  // namespace retex::remote
