#include "parser/includes.h"

#include <fmt/core.h>

#include <algorithm>

#include "parser/text/limits.h"
#include "parser/text/text_reader.h"

namespace retex::parser {

namespace fs = std::filesystem;

void Includes::start(const SourcePointer& source) { parseFile(source, fs::path(source->name).filename()); }

void Includes::include(const fs::path& written, const rete::Place& place) {
  const fs::path inBundle = (open_.back().inBundle.parent_path() / written).lexically_normal();
  const std::string& including = open_.back().name;
  fs::path path = fs::path(sent_ == nullptr ? withoutInputMark(including) : including).parent_path() / written;
  if (isStandardInput(path.string())) path = "." / path;
  const fs::path identity = identityOf(path);
  if (const auto first = std::ranges::find(open_, identity, &OpenFile::identity); first != open_.end()) {
    std::string cycle;
    for (auto file = first; file != open_.end(); ++file) cycle += file->name + " -> ";
    throw Error(place.error(fmt::format("include cycle: {}{}", cycle, first->name)));
  }
  if (seen_.contains(identity)) {
    if (bundle_ != nullptr) bundle_->emplace(inBundle, "");  // A link can give a file a second path.
    return;
  }
  if (open_.size() > kMaxIncludeDepth) {
    throw Error(place.error(fmt::format("includes are nested more than {} deep", kMaxIncludeDepth)));
  }
  parseFile(read(path, place), inBundle);
}

/// The same for every path to one file.
fs::path Includes::identityOf(const fs::path& path) const {
  if (sent_ != nullptr) return path.lexically_normal();
  std::error_code unknown;
  const fs::path canonical = fs::weakly_canonical(fs::absolute(path, unknown), unknown);
  return unknown ? path : canonical;
}

/// A fault of the whole file, such as its absence, is reported at the include.
Includes::SourcePointer Includes::read(const fs::path& path, const rete::Place& place) const {
  try {
    return readSource(path, sent_);
  } catch (const Error& error) {
    const Diagnostic& cause = error.diagnostics().front();
    if (cause.line != 0) throw;
    throw Error(place.error(fmt::format("cannot include '{}': {}", cause.file, cause.message)));
  }
}

void Includes::parseFile(const SourcePointer& source, const fs::path& inBundle) {
  open_.push_back({identityOf(source->name), source->name, inBundle});
  if (bundle_ != nullptr) bundle_->emplace(inBundle, source->text);
  seen_.insert(open_.back().identity);
  parse_(source);
  open_.pop_back();
}

}  // namespace retex::parser
