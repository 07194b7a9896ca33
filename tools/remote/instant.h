#pragma once

#include <string>
#include <string_view>

#include "retex/v1/retex.pb.h"

namespace retex::remote {

/// The value of `--at` or `--since`: a commit's number, a date, or a date and a time. Throws `UsageError`.
v1::Instant parseInstant(std::string_view flag, const std::string& text);

}  // namespace retex::remote
