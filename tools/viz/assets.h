#pragma once

#include <string_view>

// The files of page/, which embed.cmake puts into the program.
namespace retex::viz {

extern const std::string_view kPictureStyles;
/// The whole page with its styles and scripts, but for what goes in place of the comment `<!-- content -->`.
extern const std::string_view kPageTemplate;

}  // namespace retex::viz
