#include "parser/languages.h"

#include <filesystem>

#include "parser/files.h"
#include "parser/jena/rules.h"

namespace retex::parser {

rete::Program readProgram(rete::Terms& terms, const Batch::Change& change, const MeldSettings& settings) {
  using Kind = Batch::Change::Kind;
  if (isMeldFile(change.name)) {
    const bool isText = change.kind == Kind::LoadText && !change.files;
    const std::string key = std::filesystem::path(change.name).lexically_normal();
    return readMeldFile(terms, change.name, isText ? std::make_shared<Files>(Files{{key, change.text}}) : change.files,
                        settings);
  }
  if (change.files) return readRuleFile(terms, SentFile{change.name, change.files});
  if (change.kind == Kind::Load) return readRuleFile(terms, change.name);
  return parseRules(terms, change.name, change.text);
}

rete::Rule readGoal(rete::Terms& terms, std::string_view goal, const Loaded& loaded) {
  return parseGoal(terms, goal, loaded.prefixes);
}

}  // namespace retex::parser
