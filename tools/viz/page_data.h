#pragma once

#include <string>

#include "tools/viz/recording.h"

namespace retex::viz {

/// The JSON that page/model.js describes. It has no `<`, so nothing in it can end a script element.
std::string pageData(const Recording& recording);

}  // namespace retex::viz
