#pragma once

#include <string_view>

#include "rete/program/schema.h"

namespace retex::rete {

/// The declaration of a valued relation. Null for any other name.
inline const Declaration* findItem(const Schema& schema, std::string_view name) {
  const Declaration* declaration = schema.find(name);
  return declaration != nullptr && declaration->valued ? declaration : nullptr;
}

inline bool isItem(const Schema& schema, std::string_view name) { return findItem(schema, name) != nullptr; }

}  // namespace retex::rete
