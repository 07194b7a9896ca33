#include "parser/dyna/items.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <functional>
#include <map>
#include <utility>

namespace retex::parser::dyna {
namespace {

struct Function {
  std::string_view name;
  std::size_t arguments;
  bool orMore = false;
};

constexpr auto kFunctions = std::to_array<Function>({{"min", 2, true},
                                                     {"max", 2, true},
                                                     {"abs", 1},
                                                     {"exp", 1},
                                                     {"log", 1},
                                                     {"sqrt", 1},
                                                     {"floor", 1},
                                                     {"ceil", 1},
                                                     {"round", 1},
                                                     {"strlen", 1},
                                                     {"char", 2},
                                                     {"substr", 3},
                                                     {"concat", 2, true}});

std::string argumentCount(std::size_t count) { return fmt::format("{} argument{}", count, count == 1 ? "" : "s"); }

class ItemFinder {
 public:
  std::vector<rete::Declaration> find(std::span<const Clause> clauses) && {
    for (const Clause& clause : clauses) define(clause);
    for (const Clause& clause : clauses) {
      visit(clause.head, false);
      for (const Formula& condition : clause.conditions) visit(condition, false);
      visit(clause.value, false);
    }
    for (const Formula* word : wordsInKeys_) {
      if (!firstUse_.contains(word->name)) {
        throw Error(word->place.error(fmt::format(
            R"('{0}' is not an item of this file; write "{0}" for the text, or {0}() for an input)", word->name)));
      }
      use(*word);
    }
    return std::move(declarations_);
  }

 private:
  void define(const Clause& clause) {
    const Clause& first = *firstRule_.try_emplace(clause.head.name, &clause).first->second;
    if (first.aggregator.symbol == clause.aggregator.symbol) return;
    throw Error(clause.head.place.error(
        fmt::format("'{}' has '{}' here, but '{}' on line {}; an item has one aggregator", clause.head.name,
                    clause.aggregator.symbol, first.aggregator.symbol, first.head.place.line())));
  }

  void visit(const Formula& formula, bool inKey) {
    const bool isItem = formula.kind == Formula::Kind::Word ||
                        (formula.isNamed() && (firstRule_.contains(formula.name) || !isFunction(formula.name)));
    if (formula.kind == Formula::Kind::Word && inKey) {
      wordsInKeys_.push_back(&formula);
    } else if (isItem) {
      use(formula);
    }
    for (const Formula& part : formula.parts) visit(part, isItem);
  }

  void use(const Formula& item) {
    const auto [entry, isNew] = firstUse_.try_emplace(item.name, &item);
    if (isNew) declarations_.push_back(rete::Declaration::ofItem(item.name, item.parts.size(), item.place));
    const Formula& first = *entry->second;
    if (first.parts.size() == item.parts.size()) return;
    throw Error(
        item.place.error(fmt::format("'{}' has {} here, but {} on line {}", item.name, argumentCount(item.parts.size()),
                                     first.parts.size(), first.place.line())));
  }

  std::map<std::string, const Clause*, std::less<>> firstRule_;
  std::map<std::string, const Formula*, std::less<>> firstUse_;
  std::vector<const Formula*> wordsInKeys_;
  std::vector<rete::Declaration> declarations_;
};

}  // namespace

std::vector<rete::Declaration> declareItems(std::span<const Clause> clauses) { return ItemFinder().find(clauses); }

bool isFunction(std::string_view name) {
  return std::ranges::find(kFunctions, name, &Function::name) != kFunctions.end();
}

std::string functorOf(const Formula& call) {
  const Function& function = *std::ranges::find(kFunctions, call.name, &Function::name);
  const std::size_t given = call.parts.size();
  if (given == function.arguments || (given > function.arguments && function.orMore)) return "fn:" + call.name;
  throw Error(
      call.place.error(fmt::format("the function {} takes {}{}, but gets {}", call.name,
                                   function.orMore ? "at least " : "", argumentCount(function.arguments), given)));
}

}  // namespace retex::parser::dyna
