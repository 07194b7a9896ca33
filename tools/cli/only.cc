#include "tools/cli/only.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "rete/program/place.h"
#include "tools/cli/flags.h"
#include "tools/common/program.h"

namespace retex::tools {
namespace {

std::string bareName(std::string_view name) {
  while (name.starts_with(' ')) name.remove_prefix(1);
  while (name.ends_with(' ')) name.remove_suffix(1);
  if (name.starts_with('<') && name.ends_with('>')) name = name.substr(1, name.size() - 2);
  if (name.empty()) throw UsageError("--only has an empty name");
  return std::string(name);
}

/// A comma inside `<...>` belongs to the IRI.
std::vector<std::string> splitOnlyList(std::string_view list) {
  std::vector<std::string> names;
  if (list.empty()) return names;
  std::size_t start = 0;
  bool insideIri = false;
  for (std::size_t at = 0; at < list.size(); ++at) {
    if (list[at] == '<' || list[at] == '>') insideIri = list[at] == '<';
    if (list[at] != ',' || insideIri) continue;
    names.push_back(bareName(list.substr(start, at - start)));
    start = at + 1;
  }
  names.push_back(bareName(list.substr(start)));
  return names;
}

}  // namespace

Selection selectionFlags() {
  return {.includePushed = FLAGS_output == "all" || printsCommits(), .only = splitOnlyList(FLAGS_only)};
}

OnlyCheck::OnlyCheck(std::vector<std::string> names) : unknown_(std::move(names)) {
  std::erase_if(unknown_, [](const std::string& name) { return name.find(':') != std::string::npos; });
}

void OnlyCheck::noteDeclarations(const Engine& engine) {
  if (!unknown_.empty()) noteDeclarations(engine.outline());
}

void OnlyCheck::noteDeclarations(const Outline& outline) {
  if (unknown_.empty()) return;
  for (const Outline::Declaration& declaration : outline.declarations) {
    if (declaration.external || std::ranges::count(relations_, declaration.name) > 0) continue;
    relations_.push_back(declaration.name);
    std::erase(unknown_, declaration.name);
  }
}

std::vector<Diagnostic> OnlyCheck::warnings() const {
  std::vector<Diagnostic> found;
  found.reserve(unknown_.size());
  for (const std::string& name : unknown_) {
    found.push_back({.severity = Diagnostic::Severity::Warning,
                     .message = fmt::format("--only names '{}', which is neither a declared relation nor an IRI{}",
                                            name, rete::suggestion(name, relations_))});
  }
  return found;
}

}  // namespace retex::tools
