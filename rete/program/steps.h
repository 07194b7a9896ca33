#pragma once

#include <functional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "rete/program/program.h"
#include "rete/terms/terms.h"

// Questions about steps that several passes ask, and the printed form of the intermediate form.
namespace retex::rete {

using Variables = std::set<std::string, std::less<>>;

/// True of the variables and relations that users cannot write.
inline bool isHidden(std::string_view name) { return name.find(' ') != std::string_view::npos; }
bool isTransition(const Step& step);
/// A `Match` step.
Step pattern(std::string relation, std::vector<Expr> arguments, Place place = {});
/// The arguments that a pattern's table stores: all, or a subject and an object.
std::vector<Expr> columnsOf(const Step& pattern);
std::vector<Expr> variableExprs(std::span<const std::string> names);

/// Each occurrence, in order. A step's `body` comes after its arguments.
void forEachVariable(const Expr& expr, const std::function<void(const Expr&)>& visit);
void forEachVariable(const Step& step, const std::function<void(const Expr&)>& visit);
void renameVariables(Step& step, const std::function<std::string(const std::string&)>& rename);
bool mentions(const Step& step, const Variables& variables);

/// How many of a step's first arguments must be bound before it. It binds or compares the others.
std::size_t inputCount(const Step& step);
/// The variables that are bound once `step` has passed, in order. The same one may appear twice.
std::vector<std::string> boundBy(const Step& step);
/// Those of all the steps, each once.
std::vector<std::string> boundBy(std::span<const Step> steps);

void markTerms(std::span<const Step> steps, const Terms::Marker& mark);
void markTerms(const Rule& rule, const Terms::Marker& mark);

/// Rule syntax, for people. IRIs are shortened by `prefixes`. With none, different steps give different text.
std::string print(const Terms& terms, const Step& step, const Prefixes& prefixes = {});
std::string print(const Terms& terms, std::span<const Step> steps, const Prefixes& prefixes = {});
std::string print(const Terms& terms, const Expr& expr);
std::string print(const Terms& terms, const Rule& rule);
std::string printVariable(const std::string& name);

}  // namespace retex::rete
