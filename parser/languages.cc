#include "parser/languages.h"

#include <filesystem>

#include "parser/dyna/dyna.h"
#include "parser/files.h"
#include "parser/jena/rules.h"
#include "parser/rule_size.h"
#include "parser/snepslog/snepslog.h"
#include "parser/text/text_reader.h"

namespace retex::parser {
namespace {

rete::Program parseInItsLanguage(rete::Terms& terms, const Batch::Change& change, const MeldSettings& settings) {
  using Kind = Batch::Change::Kind;
  const bool isText = change.kind == Kind::LoadText && !change.files;
  if (isMeldFile(change.name)) {
    const std::string key = std::filesystem::path(change.name).lexically_normal();
    return readMeldFile(terms, change.name, isText ? std::make_shared<Files>(Files{{key, change.text}}) : change.files,
                        settings);
  }
  if (isDynaFile(change.name) || isSnepslogFile(change.name)) {
    rete::Program program = (isDynaFile(change.name) ? parseDyna : parseSnepslog)(
        terms, isText ? makeSource(change.name, change.text) : readSource(change.name, change.files.get()));
    program.files = change.files;
    return program;
  }
  if (change.files) return readRuleFile(terms, SentFile{change.name, change.files});
  return isText ? parseRules(terms, change.name, change.text) : readRuleFile(terms, change.name);
}

}  // namespace

rete::Program readProgram(rete::Terms& terms, const Batch::Change& change, const MeldSettings& settings) {
  rete::Program program = parseInItsLanguage(terms, change, settings);
  checkSize(program);
  return program;
}

}  // namespace retex::parser
