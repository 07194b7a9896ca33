#pragma once

#include <string>
#include <string_view>

#include "rete/terms/terms.h"

// The values and facts of SNePSLOG. What is false of a predicate is a fact of the relation with `~` before its name.
namespace retex::rete {

inline bool isNegation(std::string_view relation) { return relation.starts_with('~'); }
inline std::string negationOf(std::string_view relation) {
  return isNegation(relation) ? std::string(relation.substr(1)) : std::string(1, '~').append(relation);
}

constexpr bool isWordCharacter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' || c == '-' ||
         static_cast<unsigned char>(c) >= 0x80;
}

/// Members that are sets are merged in, and a set of one is that member.
Term setOf(Terms& terms, Tuple members);

/// `John`, `"New York"`, `FatherOf(John)` or `{Ann, Tom}`. No term is `?`, and any other is as in a fact line.
void appendLogicalTerm(std::string& out, const Terms& terms, Term term);
/// `~Job(John, Thief)`, with no full stop.
void appendProposition(std::string& out, const Terms& terms, std::string_view relation, Tuple arguments);

}  // namespace retex::rete
