#pragma once

#include <string>
#include <vector>

#include "retex/engine.h"
#include "retex/v1/retex.pb.h"

// Values, facts and calls, to and from the API's messages. `read` throws `Error` for what would not print and read back
// as a fact line. `write` fills an empty message.
namespace retex::wire {

using TermList = google::protobuf::RepeatedPtrField<v1::Term>;

Value read(const v1::Term& term);
std::vector<Value> read(const TermList& terms);
Fact read(const v1::Row& row);
/// An answer may hold what no client could push, so this checks nothing but that it is a row.
Fact readAnswer(const v1::Fact& answer);
/// The id is 0: only the daemon can tell it from the key.
Call read(const v1::Call& call);

/// A number or a boolean with a spelling or a datatype of its own is written as a `Literal`, which keeps both.
void write(const Value& value, v1::Term& term);
void write(const std::vector<Value>& values, TermList& terms);
void write(const Fact& fact, v1::Row& row);
void write(const Call& call, std::string key, v1::Call& message);

/// Protobuf's parsers stop at 100 levels, and a compound takes two.
inline constexpr int kMaxRowNesting = 40;
/// A row with compounds nested deeper than `kMaxRowNesting` is written as a line, whatever the form.
void write(const RowView& row, v1::FactForm form, v1::Fact& fact);

}  // namespace retex::wire
