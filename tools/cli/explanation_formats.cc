#include "tools/cli/explanation_formats.h"

#include "tools/cli/flags.h"

namespace retex::tools {

void printExplanation(Console& console, const Explanation& explanation) {
  (FLAGS_why_format == "json" ? printJson : printTree)(console, explanation);
}

}  // namespace retex::tools
