#pragma once

#include <string>

#include "retex/engine.h"
#include "retex/v1/retex.pb.h"

// What the daemon reports, to and from the API's messages. `read` throws `Error` for a kind that it does not know, or
// an index that points nowhere. `write` fills an empty message.
namespace retex::wire {

Diagnostic read(const v1::Diagnostic& message, Diagnostic::Severity severity = Diagnostic::Severity::Error);
CallEvent read(const v1::CallEvent& message);
Columns read(const v1::Columns& message);
/// It has no warnings.
Outline read(const v1::Network& network);
/// Adds the nodes of the next reply. They may point to those of later ones, so call `checkWhole` after the last.
void append(const v1::WhyReply& reply, Explanation& explanation);
/// Throws `Error` if there is no node, or a child that points nowhere.
void checkWhole(const Explanation& explanation);

void write(const Diagnostic& diagnostic, v1::Diagnostic& message);
/// `key` is the call's idempotency key.
void write(const CallEvent& event, std::string key, v1::CallEvent& message);
void write(const Columns& columns, v1::Columns& message);
void write(const Outline& outline, v1::Network& network);
void write(const Explanation::Node& node, v1::WhyReply::Node& message);

}  // namespace retex::wire
