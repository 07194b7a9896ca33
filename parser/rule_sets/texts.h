#pragma once

#include <string_view>

// The rule files of this folder. The build defines them, with embed.cmake.
namespace retex::parser {

extern const std::string_view kRdfsRules;
extern const std::string_view kOwlMicroRules;

}  // namespace retex::parser
