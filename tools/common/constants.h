#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

namespace retex::tools {

/// Reads `NAME=VALUE,...`, where a comma inside brackets or quotes belongs to its value. None if the text has another
/// form, or a name twice.
std::optional<std::map<std::string, std::string>> parseConstants(std::string_view list);

}  // namespace retex::tools
