#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "rete/compile/advice.h"

// The questions that `advise` asks.
namespace retex::rete::advice {

using Rules = std::span<const CheckedRule* const>;

/// What is wrong at one step of a rule, as a phrase that follows the rule's name.
struct Finding {
  const Step* step = nullptr;
  std::string text;
};

/// Where the facts of each relation come from. Triples are open, never single and never unfilled: a vocabulary has
/// more predicates than any one graph uses.
class Supply {
 public:
  Supply(Rules rules, const FactCounts& data);

  /// It is meant to be pushed, so it may have facts that no rule gives.
  [[nodiscard]] bool isOpen(std::string_view relation) const;
  /// Neither a data file nor a rule gives it a first fact.
  [[nodiscard]] bool isUnfilled(std::string_view relation) const;
  [[nodiscard]] bool hasSingleFact(std::string_view relation) const;

 private:
  struct Sources {
    std::uint64_t dataFacts = 0;
    std::size_t writes = 0;
    std::size_t groundWrites = 0;
    bool keyless = false;        ///< An item with no key, which has one value at most.
    bool writtenAfresh = false;  ///< By a rule that does not match it.
    bool overridden = false;     ///< A rule deletes from it or gives it a default, and so expects pushed facts.
  };

  void add(const CheckedRule& rule);
  [[nodiscard]] Sources sourcesOf(std::string_view relation) const;

  std::map<std::string, Sources, std::less<>> relations_;
};

/// The heads and the `ins` steps.
std::vector<const Step*> writesOf(const CheckedRule& rule);
/// As near to what the user wrote as the compiler has left it.
std::string shown(const Terms& terms, const CheckedRule& rule, Step step);

/// A pattern that multiplies the matches of the others, since nothing ties it to them.
std::optional<Finding> findProduct(const Terms& terms, const CheckedRule& rule, const Supply& supply);
/// A step that cannot pass, whatever the facts.
std::optional<Finding> findContradiction(Terms& terms, const CheckedRule& rule);
/// `dead` has each rule's contradiction, if any. This adds the rules with a pattern that no rule will give a fact.
void findStarved(const Terms& terms, Rules rules, const Supply& supply, std::vector<std::optional<Finding>>& dead);

}  // namespace retex::rete::advice
