#pragma once

#include <string>
#include <string_view>

#include "parser/text/characters.h"

namespace retex::wire {

/// Whether the name ends as that of a descriptor set does, in any letter case.
inline bool isDescriptorFile(std::string_view name) {
  const std::string lower = parser::lowerCase(name);
  return lower.ends_with(".desc") || lower.ends_with(".pb") || lower.ends_with(".binpb");
}

}  // namespace retex::wire
