#include "parser/rule_sets/rule_sets.h"

#include <fmt/core.h>

#include <string>

#include "parser/rule_sets/texts.h"
#include "parser/text/characters.h"
#include "parser/text/text_reader.h"

namespace retex::parser {

std::shared_ptr<const rete::Source> findRuleSet(std::string_view name, const rete::Place& place) {
  const std::string key = lowerCase(name);
  if (key == "rdfs") return makeSource("<RDFS>", kRdfsRules);
  if (key == "owlmicro") return makeSource("<OWLMicro>", kOwlMicroRules);
  if (key == "owl" || key == "owlmini") {
    throw Error(place.error(
        fmt::format("Jena's rule set <{}> is not built in; include <OWLMicro>, <RDFS> or a rule file", name)));
  }
  return nullptr;
}

}  // namespace retex::parser
