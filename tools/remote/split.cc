#include "tools/remote/split.h"

#include <string_view>
#include <utility>

#include "parser/files.h"
#include "parser/text/text_reader.h"

namespace retex::remote {
namespace {

/// In a line of N-Triples or N-Quads, outside its IRIs, literals and comment.
bool hasBlankNode(std::string_view line) {
  if (line.find("_:") == std::string_view::npos) return false;
  char closer = 0;
  for (std::size_t at = 0; at < line.size(); ++at) {
    const char c = line[at];
    if (closer != 0) {
      if (c == '\\') ++at;
      if (c == closer) closer = 0;
    } else if (c == '<' || c == '"') {
      closer = c == '<' ? '>' : '"';
    } else if (c == '_' || c == '#') {
      return c == '_';
    }
  }
  return false;
}

}  // namespace

bool canSplit(const std::string& path) {
  const std::string ending = parser::endingOf(path);
  return ending == ".facts" || ending == ".nt" || ending == ".nq";
}

void splitFile(const std::string& path, std::size_t lines, const std::function<void(Excerpt)>& take) {
  const bool labelsAreLocal = parser::endingOf(path) != ".facts";
  parser::TextReader reader(path);
  Excerpt next;
  Excerpt kept;
  while (reader.next()) {
    Excerpt& excerpt = labelsAreLocal && hasBlankNode(reader.line()) ? kept : next;
    excerpt.text.append(reader.line()) += '\n';
    excerpt.lineNumbers.push_back(reader.lineNumber());
    if (next.lineNumbers.size() == lines) take(std::exchange(next, {}));
  }
  next.text += kept.text;
  next.lineNumbers.insert(next.lineNumbers.end(), kept.lineNumbers.begin(), kept.lineNumbers.end());
  if (!next.lineNumbers.empty()) take(std::move(next));
}

}  // namespace retex::remote
