#pragma once

#include <serd/serd.h>

#include <cstddef>
#include <string>
#include <string_view>

namespace retex::parser {

struct SerdFault {
  std::string message;
  std::size_t bytesBack = 0;  ///< How far serd has read past the cause.
};

/// serd's error in plain words and valid UTF-8. `whole` is what serd was given: "the text" or "the line".
SerdFault describe(const SerdError& error, std::string_view whole);

}  // namespace retex::parser
