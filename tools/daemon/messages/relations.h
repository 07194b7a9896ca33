#pragma once

#include <google/protobuf/descriptor.h>

#include <cstdint>
#include <string>

// The names and columns that message types have in rules. docs/grpc.md has the table.
namespace retex::daemon {

namespace pb = google::protobuf;

/// What a field of some message type holds: a compound, or one plain value.
enum class MessageShape : std::uint8_t { Compound, Timestamp, Duration, Wrapper };
MessageShape shapeOf(const pb::Descriptor& type);

/// Of the type's relation and of its compounds: `purchaseOrder` for `shop.PurchaseOrder`.
std::string relationName(const pb::Descriptor& type);
/// Of the relation with the items of a repeated field or a map: `order.lines`.
std::string relationName(const pb::FieldDescriptor& field);

/// Whether the field's column holds `none()` while it is unset.
bool mayBeAbsent(const pb::FieldDescriptor& field);

/// An `@relation` line, without a newline.
std::string declarationOf(const pb::Descriptor& type);
std::string declarationOf(const pb::FieldDescriptor& repeatedField);

}  // namespace retex::daemon
