#include "tests/fuzz/bundle.h"

#include "retex/error.h"

namespace retex::fuzz {

std::vector<Section> sectionsOf(std::string_view input) {
  constexpr std::string_view kOpen = "-- ";
  constexpr std::string_view kClose = " --\n";
  std::vector<Section> sections;
  while (input.starts_with(kOpen)) {
    input.remove_prefix(kOpen.size());
    const std::size_t close = input.find(kClose);
    if (close == std::string_view::npos) break;
    const std::string_view rest = input.substr(close + kClose.size());
    const std::size_t end = rest.find("\n-- ");
    sections.push_back({input.substr(0, close), rest.substr(0, end)});
    input = end == std::string_view::npos ? std::string_view() : rest.substr(end + 1);
  }
  if (sections.empty()) throw Error("the input has no section");
  return sections;
}

Bundle::Bundle(std::string_view input) {
  const std::vector<Section> sections = sectionsOf(input);
  name = sections.front().name;
  for (const Section& section : sections) files->emplace(section.name, section.bytes);
}

}  // namespace retex::fuzz
