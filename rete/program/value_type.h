#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "rete/terms/terms.h"

namespace retex::rete {

/// A type of Linear Meld.
struct ValueType {
  enum class Kind : std::uint8_t { Int, Float, Bool, String, Node, List, Array, Struct };

  Kind kind = Kind::Int;
  std::vector<ValueType> parts;  ///< The type of a list's or an array's items, or of each field.

  /// `list :(int, node)`
  [[nodiscard]] std::string toString() const;
  friend bool operator==(const ValueType&, const ValueType&) = default;
};

/// Of a list, an array or a struct.
inline const ValueType& itemType(const ValueType& type, std::size_t at) {
  return type.parts[type.kind == ValueType::Kind::Struct ? at : 0];
}
/// The name of the compound that a node, a list, an array or a struct is as a term.
std::string_view compoundNameOf(const ValueType& type);
/// The term as a column of this type holds it (`[2]` becomes `[2.0]` in a list of floats), or no term if it does not
/// fit.
Term conform(Terms& terms, Term term, const ValueType& type);

}  // namespace retex::rete
