#pragma once

#include <string>

#include "retex/extension.h"

namespace retex::txn {

/// `book(1, "ticket")`, for a sentence.
std::string withoutStop(const Call& call);
/// The text of the exception that is being handled.
std::string currentCause();

}  // namespace retex::txn
