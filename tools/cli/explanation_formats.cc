#include "tools/cli/explanation_formats.h"

#include "tools/cli/flags.h"

namespace retex::tools {

void printExplanation(Console& console, const Explanation& explanation) {
  if (FLAGS_why_format == "json") return printJson(console, explanation);
  if (explanation.sentences.empty()) return printTree(console, explanation);
  for (const std::string& sentence : explanation.sentences) console.print(sentence);
}

}  // namespace retex::tools
