#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include "parser/dyna/dyna.h"
#include "parser/dyna/tokens.h"
#include "parser/jena/rules.h"
#include "parser/languages.h"
#include "parser/rule_size.h"
#include "parser/snepslog/snepslog.h"
#include "parser/snepslog/term_parser.h"
#include "parser/sparql/sparql.h"

// Which language a goal is in. To add one, add it to `kGoalLanguages`.
namespace retex::parser {
namespace {

/// How sure a language is, before parsing, that a goal is meant for it. A `Certain` one has the last word.
enum class Claim : std::uint8_t { None, Possible, Likely, Certain, First };

struct GoalLanguage {
  Claim (*claim)(std::string_view goal, const Loaded& loaded);
  rete::Query (*parse)(rete::Terms& terms, std::string_view goal, const Loaded& loaded);
};

/// The goal without the contents of its strings and IRIs.
std::string withoutQuoted(std::string_view goal) {
  std::string rest;
  for (std::size_t at = 0; at < goal.size(); ++at) {
    const char open = goal[at];
    rest += open;
    if (isQuote(open)) {
      for (++at; at < goal.size() && goal[at] != open; ++at) at += goal[at] == '\\' ? 1 : 0;
    } else if (open == '<') {
      const std::size_t end = goal.find_first_of("> \t\n", at);
      if (end != std::string_view::npos && goal[end] == '>') at = end;
    }
  }
  return rest;
}

Claim claimForJena(std::string_view goal, const Loaded& /*loaded*/) {
  return withoutQuoted(goal).find('?') == std::string::npos ? Claim::Possible : Claim::Certain;
}

rete::Query readJenaGoal(rete::Terms& terms, std::string_view goal, const Loaded& loaded) {
  return {parseGoal(terms, goal, loaded.prefixes)};
}

/// Likely if it names an item, or has no bracket, as every goal of Jena's has.
Claim claimForDyna(std::string_view goal, const Loaded& loaded) {
  const auto isItem = [](const auto& entry) { return entry.second.valued; };
  if (std::ranges::none_of(loaded.schema.declarations(), isItem)) return Claim::None;
  const std::string text = withoutQuoted(goal);
  if (text.find('(') == std::string::npos) return Claim::Likely;
  for (Scanner scanner({}, 1, text); !scanner.atEnd(); scanner.advance()) {
    const rete::Declaration* relation = loaded.schema.find(dyna::takeWord(scanner));
    if (relation != nullptr && relation->valued) return Claim::Likely;
  }
  return Claim::Possible;
}

rete::Query readDynaGoal(rete::Terms& terms, std::string_view goal, const Loaded& loaded) {
  return {parseDynaGoal(terms, goal, loaded.schema)};
}

/// Its variables look like Jena's, so its first word decides.
Claim claimForSnepslog(std::string_view goal, const Loaded& loaded) {
  if (!loaded.schema.hasPredicates()) return Claim::None;
  Scanner scanner({}, 1, goal);
  scanner.takeWhile([](char c) { return isSpace(c) || c == '('; });
  if (scanner.peek() == '?' || scanner.peek() == '<') return Claim::None;
  const rete::Declaration* first = loaded.schema.find(snepslog::takeWord(scanner));
  return first == nullptr || first->logical ? Claim::First : Claim::None;
}

rete::Query readSnepslogGoal(rete::Terms& terms, std::string_view goal, const Loaded& loaded) {
  return parseSnepslogGoal(terms, goal, loaded.schema);
}

Claim claimForSparql(std::string_view goal, const Loaded& loaded) {
  return startsAsSparql(goal, loaded.schema) ? Claim::First : Claim::None;
}

rete::Query readSparqlGoal(rete::Terms& terms, std::string_view goal, const Loaded& loaded) {
  return parseSparqlGoal(terms, goal, loaded.prefixes, loaded.predicatesVary);
}

/// Among equal claims, the first is tried first.
constexpr auto kGoalLanguages = std::to_array<GoalLanguage>({{claimForSparql, readSparqlGoal},
                                                             {claimForJena, readJenaGoal},
                                                             {claimForDyna, readDynaGoal},
                                                             {claimForSnepslog, readSnepslogGoal}});

/// Jena's syntax takes almost any word as a value, so it would also read a faulty goal of another language.
bool fitsSchema(const rete::Step& step, const rete::Schema& schema) {
  const rete::Declaration* relation = schema.find(step.name);
  if (relation != nullptr && relation->columns.size() != step.arguments.size()) return false;
  return std::ranges::all_of(step.body, [&](const rete::Step& inner) { return fitsSchema(inner, schema); });
}

}  // namespace

rete::Query readGoal(rete::Terms& terms, std::string_view goal, const Loaded& loaded) {
  std::optional<Error> firstFault;
  for (const Claim claim : {Claim::First, Claim::Certain, Claim::Likely, Claim::Possible}) {
    for (const GoalLanguage& language : kGoalLanguages) {
      if (language.claim(goal, loaded) != claim) continue;
      try {
        rete::Query query = language.parse(terms, goal, loaded);
        checkSize(query.rule);
        query.predicatesVary = loaded.predicatesVary;
        const auto fits = [&](const rete::Step& step) { return fitsSchema(step, loaded.schema); };
        if (!firstFault || std::ranges::all_of(query.rule.body, fits)) return query;
      } catch (const Error& error) {
        if (claim == Claim::Certain && !firstFault) throw;
        if (!firstFault) firstFault = error;
      }
    }
  }
  throw Error(firstFault.value().diagnostics());
}

}  // namespace retex::parser
