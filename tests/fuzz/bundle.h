#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "retex/batch.h"

namespace retex::fuzz {

struct Section {
  std::string_view name;
  std::string_view bytes;
};

/// Each starts with a line `-- NAME --`. The line end before that line belongs to neither. Throws `Error` for none.
std::vector<Section> sectionsOf(std::string_view input);

/// Sections as files. The first is under test, and the others hold what it includes or what declares its relations.
struct Bundle {
  explicit Bundle(std::string_view input);

  [[nodiscard]] const std::string& text() const { return files->at(name); }

  std::string name;
  std::shared_ptr<Files> files = std::make_shared<Files>();
};

}  // namespace retex::fuzz
