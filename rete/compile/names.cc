#include "rete/compile/names.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "rete/program/steps.h"
#include "rete/program/temporal.h"

namespace retex::rete {
namespace {

using Use = SpecialForm::Use;
constexpr std::size_t kAny = Functor::kUnlimited;

constexpr auto kSpecialForms = std::to_array<SpecialForm>({
    {"bound", Use::Body, 0, kAny},
    {"unbound", Use::Body, 0, kAny},
    {"now", Use::Body, 1, 1},
    {"makeTemp", Use::Body, 0, kAny},
    {"makeSkolem", Use::Body, 1, kAny},
    {"countLiteralValues", Use::Body, 3, 3},
    {"print", Use::Either, 0, kAny},
    {"table", Use::Either, 0, kAny},
    {"tableAll", Use::Either, 0, kAny},
    {"hide", Use::Either, 0, kAny},
    {"remove", Use::Head, 0, kAny},
    {"drop", Use::Head, 0, kAny},
    {"listMapAsSubject", Use::Head, 3, 3},
    {"listMapAsObject", Use::Head, 3, 3},
    {"assertDisjointPairs", Use::Head, 1, 1},
});

/// Those that a parser turns into steps of their own.
constexpr std::array kKeywords{"noValue", "countOf", "sumOf", "minOf", "maxOf", "ins", "del", "once", "settle"};

struct ForeignName {
  std::string_view theirs;
  std::string_view ours;
};

/// What other rule engines call some of the keywords.
constexpr auto kForeignNames = std::to_array<ForeignName>({
    {"not", "noValue"},
    {"count", "countOf"},
    {"sum", "sumOf"},
    {"assert", "ins:"},
    {"insert", "ins:"},
    {"retract", "del:"},
    {"delete", "del:"},
});

[[noreturn]] void fail(const Step& step, std::string message) { throw Error(step.place.error(std::move(message))); }

void checkCount(const Step& step, std::string_view what, std::size_t least, std::size_t most) {
  const std::size_t given = step.arguments.size();
  if (given >= least && given <= most) return;
  std::string count = fmt::format("{}", least);
  if (most == kAny) {
    count.insert(0, "at least ");
  } else if (most != least) {
    count += fmt::format(" to {}", most);
  }
  const bool one = least == 1 && (most == 1 || most == kAny);
  fail(step, fmt::format("{} takes {} argument{}, but gets {}", what, count, one ? "" : "s", given));
}

std::string adviceOnUnknown(const CompileContext& context, const std::string& name, bool builtinsToo) {
  std::vector<std::string> known;
  for (const auto& [declared, declaration] : context.schema.declarations()) known.push_back(declared);
  if (builtinsToo) {
    const auto* foreign = std::ranges::find(kForeignNames, name, &ForeignName::theirs);
    if (foreign != kForeignNames.end() && suggestion(name, known).empty())
      return fmt::format("; did you mean '{}'?", foreign->ours);
    for (const auto& [builtin, functor] : context.functors) {
      if (!isHidden(builtin)) known.push_back(builtin);
    }
    for (const SpecialForm& form : kSpecialForms) known.emplace_back(form.name);
    known.insert(known.end(), kKeywords.begin(), kKeywords.end());
    known.insert(known.end(), kTemporalNames.begin(), kTemporalNames.end());
  }
  if (std::string near = suggestion(name, known); !near.empty()) return near;
  return builtinsToo ? "; declare it with @relation or @external" : "; declare it with @relation";
}

[[noreturn]] void failUnknown(const CompileContext& context, const Step& step, bool builtinsToo) {
  fail(step, fmt::format("unknown {} '{}'{}", builtinsToo ? "builtin or relation" : "relation", step.name,
                         adviceOnUnknown(context, step.name, builtinsToo)));
}

Step resolveExternal(const Declaration& declaration, Step step) {
  checkCount(step, declaration.signature(), declaration.columns.size(), declaration.columns.size());
  std::vector<Expr> inputs;
  std::vector<Expr> outputs;
  for (std::size_t at = 0; at < step.arguments.size(); ++at) {
    (declaration.columns[at].output ? outputs : inputs).push_back(std::move(step.arguments[at]));
  }
  step.kind = Step::Kind::External;
  step.inputs = inputs.size();
  step.arguments = std::move(inputs);
  step.arguments.insert(step.arguments.end(), outputs.begin(), outputs.end());
  return step;
}

}  // namespace

bool isReservedName(std::string_view name) {
  return std::ranges::find(kSpecialForms, name, &SpecialForm::name) != kSpecialForms.end() ||
         std::ranges::find(kKeywords, name) != kKeywords.end();
}

const SpecialForm* specialForm(const CompileContext& context, const Step& step, Use use) {
  if (step.kind != Step::Kind::Named || context.schema.find(step.name) != nullptr) return nullptr;
  const auto* form = std::ranges::find(kSpecialForms, step.name, &SpecialForm::name);
  if (form == kSpecialForms.end()) return nullptr;
  if (form->use != Use::Either && form->use != use) {
    fail(step, fmt::format("'{}' belongs in the {} of a rule", step.name, use == Use::Body ? "head" : "body"));
  }
  checkCount(step, step.name, form->minArguments, form->maxArguments);
  return form;
}

Step resolvePattern(const CompileContext& context, Step step) {
  if (step.kind == Step::Kind::Named) step.kind = Step::Kind::Match;
  if (step.name.empty() || isHidden(step.name)) return step;
  const Declaration* declaration = context.schema.find(step.name);
  if (declaration == nullptr && context.functors.contains(step.name)) {
    fail(step, fmt::format("'{}' is a builtin, but only a relation or a triple can stand here", step.name));
  }
  if (declaration == nullptr) failUnknown(context, step, false);
  if (declaration->external) {
    fail(step, fmt::format("'{0}' is an external, but only a relation or a triple can stand here; "
                           "a call is a step of the body, as in '... & {0}(...) -> ...'",
                           step.name));
  }
  checkCount(step, declaration->signature(), declaration->columns.size(), declaration->columns.size());
  step.name = declaration->name;
  return step;
}

Step resolveCondition(const CompileContext& context, Step step) {
  if (const Declaration* declaration = context.schema.find(step.name)) {
    return declaration->external ? resolveExternal(*declaration, std::move(step))
                                 : resolvePattern(context, std::move(step));
  }
  const auto found = context.functors.find(step.name);
  if (found == context.functors.end()) failUnknown(context, step, true);
  checkCount(step, step.name, found->second.minArguments, found->second.maxArguments);
  step.kind = Step::Kind::Compute;
  step.functor = &found->second;
  return step;
}

}  // namespace retex::rete
