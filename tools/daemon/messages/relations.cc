#include "tools/daemon/messages/relations.h"

#include <fmt/format.h>

#include <string_view>
#include <vector>

#include "builtins/standard.h"
#include "parser/jena/step_parser.h"
#include "rete/compile/names.h"

namespace retex::daemon {
namespace {

bool isCapital(char c) { return c >= 'A' && c <= 'Z'; }
bool isSmallLetter(char c) { return c >= 'a' && c <= 'z'; }

/// A relation of this name would hide the builtin from all rules.
bool isTakenByLanguage(const std::string& name) {
  static const rete::Functors kBuiltins = builtins::standardFunctors();
  return kBuiltins.contains(name) || rete::isReservedName(name) || parser::jena::isKeyword(name);
}

/// Of one value of the field.
std::string_view valueType(const pb::FieldDescriptor& field) {
  switch (field.cpp_type()) {
    case pb::FieldDescriptor::CPPTYPE_INT32:
    case pb::FieldDescriptor::CPPTYPE_INT64:
    case pb::FieldDescriptor::CPPTYPE_UINT32:
      return "int";
    case pb::FieldDescriptor::CPPTYPE_FLOAT:
    case pb::FieldDescriptor::CPPTYPE_DOUBLE:
      return "float";
    case pb::FieldDescriptor::CPPTYPE_BOOL:
      return "bool";
    case pb::FieldDescriptor::CPPTYPE_ENUM:
    case pb::FieldDescriptor::CPPTYPE_STRING:
      return field.type() == pb::FieldDescriptor::TYPE_BYTES ? "any" : "string";
    default:
      return "any";
  }
}

std::string_view columnType(const pb::FieldDescriptor& field) {
  if (field.is_repeated()) return "iri";
  return mayBeAbsent(field) ? "any" : valueType(field);
}

}  // namespace

MessageShape shapeOf(const pb::Descriptor& type) {
  const std::string& file = type.file()->name();
  if (file == "google/protobuf/timestamp.proto") return MessageShape::Timestamp;
  if (file == "google/protobuf/duration.proto") return MessageShape::Duration;
  return file == "google/protobuf/wrappers.proto" ? MessageShape::Wrapper : MessageShape::Compound;
}

std::string relationName(const pb::Descriptor& type) {
  std::string name = type.name();
  for (const pb::Descriptor* outer = type.containing_type(); outer != nullptr; outer = outer->containing_type()) {
    name.insert(0, outer->name());
  }
  // The last capital of `HTTPRequest` starts the second word.
  for (std::size_t at = 0; isCapital(name[at]) && (at == 0 || !isSmallLetter(name[at + 1])); ++at) {
    name[at] = static_cast<char>(name[at] - 'A' + 'a');
  }
  return isTakenByLanguage(name) ? name + "Message" : name;
}

std::string relationName(const pb::FieldDescriptor& field) {
  return relationName(*field.containing_type()) + '.' + field.name();
}

bool mayBeAbsent(const pb::FieldDescriptor& field) {
  if (field.real_containing_oneof() != nullptr) return true;
  return field.has_presence() && !field.is_required() && !field.has_default_value();
}

std::string declarationOf(const pb::Descriptor& type) {
  std::vector<std::string> columns;
  columns.reserve(static_cast<std::size_t>(type.field_count()));
  for (int at = 0; at < type.field_count(); ++at) {
    columns.push_back(fmt::format("{}: {}", type.field(at)->name(), columnType(*type.field(at))));
  }
  return fmt::format("@relation {}({}) .", relationName(type), fmt::join(columns, ", "));
}

std::string declarationOf(const pb::FieldDescriptor& repeatedField) {
  const std::string name = relationName(repeatedField);
  if (!repeatedField.is_map()) {
    return fmt::format("@relation {}(list: iri, index: int, item: {}) .", name, valueType(repeatedField));
  }
  const pb::Descriptor& entry = *repeatedField.message_type();
  return fmt::format("@relation {}(map: iri, key: {}, value: {}) .", name, valueType(*entry.map_key()),
                     valueType(*entry.map_value()));
}

}  // namespace retex::daemon
