#pragma once

#include "tools/common/program.h"

namespace retex::tools {

Command runCommand();
Command checkCommand();
Command queryCommand();

}  // namespace retex::tools
