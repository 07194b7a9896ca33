#pragma once

#include <google/protobuf/message.h>

#include <string>
#include <vector>

#include "retex/value.h"

namespace retex::daemon {

/// The message's own fact, then one for each item of its repeated fields and maps, at any depth. Equal messages give
/// equal facts in every process, and unequal ones share no item, so withdrawing one leaves the others whole.
/// The message must have no unknown fields. Each field and item uses up one of `valuesLeft`. Throws `Error`.
std::vector<Fact> factsOf(const google::protobuf::Message& message, std::size_t& valuesLeft);

/// Appends the message's encoding, with maps in the order of their keys.
void appendDeterministically(const google::protobuf::Message& message, std::string& bytes);

}  // namespace retex::daemon
