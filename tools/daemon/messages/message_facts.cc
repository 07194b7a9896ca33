#include "tools/daemon/messages/message_facts.h"

#include <fmt/format.h>
#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>
#include <google/protobuf/util/time_util.h>
#include <openssl/evp.h>

#include <charconv>
#include <cstdint>
#include <set>
#include <span>
#include <utility>

#include "parser/text/characters.h"
#include "rete/terms/xsd.h"
#include "retex/error.h"
#include "tools/daemon/config/digest.h"
#include "tools/daemon/messages/relations.h"

namespace retex::daemon {
namespace {

constexpr std::int32_t kNanosPerSecond = 1'000'000'000;

Value xsdLiteral(std::string text, std::string_view type) {
  return Value::literal(std::move(text), fmt::format("{}{}", rete::xsd::kNamespace, type));
}

Value unsignedValue(std::uint64_t number) {
  if (std::in_range<std::int64_t>(number)) return static_cast<std::int64_t>(number);
  return xsdLiteral(std::to_string(number), "integer");
}

/// By way of its shortest decimal form, so that the `0.1` of a message equals the `0.1` of a rule.
Value widenedValue(float number) {
  const std::string text = fmt::to_string(number);
  double wide = number;
  std::from_chars(text.data(), text.data() + text.size(), wide);
  return wide;
}

Value bytesValue(const std::string& bytes) {
  std::string text((bytes.size() + 2) / 3 * 4 + 1, '\0');
  text.resize(static_cast<std::size_t>(EVP_EncodeBlock(reinterpret_cast<unsigned char*>(text.data()),
                                                       reinterpret_cast<const unsigned char*>(bytes.data()),
                                                       static_cast<int>(bytes.size()))));
  return xsdLiteral(std::move(text), "base64Binary");
}

Value stringValue(const pb::FieldDescriptor& field, std::string text) {
  if (field.type() == pb::FieldDescriptor::TYPE_BYTES) return bytesValue(text);
  if (parser::validUtf8Length(text) != text.size()) throw Error(field.full_name() + " is not valid UTF-8");
  return text;
}

Value enumValue(const pb::FieldDescriptor& field, int number) {
  const pb::EnumValueDescriptor* known = field.enum_type()->FindValueByNumber(number);
  return known == nullptr ? std::to_string(number) : known->name();
}

/// Of a Timestamp or a Duration.
std::pair<std::int64_t, std::int32_t> secondsAndNanos(const pb::Message& time) {
  const pb::Descriptor& type = *time.GetDescriptor();
  return {time.GetReflection()->GetInt64(time, type.field(0)), time.GetReflection()->GetInt32(time, type.field(1))};
}

Value timestampValue(const pb::FieldDescriptor& field, const pb::Message& time) {
  using pb::util::TimeUtil;
  const auto [seconds, nanos] = secondsAndNanos(time);
  if (seconds < TimeUtil::kTimestampMinSeconds || seconds > TimeUtil::kTimestampMaxSeconds || nanos < 0 ||
      nanos >= kNanosPerSecond) {
    throw Error(field.full_name() + " is not a time in the years 1 to 9999");
  }
  pb::Timestamp timestamp;
  timestamp.set_seconds(seconds);
  timestamp.set_nanos(nanos);
  return xsdLiteral(TimeUtil::ToString(timestamp), "dateTime");
}

Value durationValue(const pb::Message& time) {
  const auto [seconds, nanos] = secondsAndNanos(time);
  return (static_cast<double>(seconds) * kNanosPerSecond + nanos) / kNanosPerSecond;
}

/// A `path` tells a place in the root message from all its others.
class FactMaker {
 public:
  FactMaker(const pb::Message& root, std::size_t& valuesLeft) : root_(root), valuesLeft_(valuesLeft) {}

  std::vector<Fact> make() && {
    facts_.emplace_back();
    Fact own{relationName(*root_.GetDescriptor()), columnsOf(root_, "")};
    facts_.front() = std::move(own);
    return std::move(facts_);
  }

 private:
  static constexpr int kSingular = -1;
  static constexpr std::size_t kLabelBytes = 16;

  void spend(int values) {
    if (std::cmp_greater(values, valuesLeft_))
      throw Error("the messages have too many fields and items for one request");
    valuesLeft_ -= static_cast<std::size_t>(values);
  }

  std::vector<Value> columnsOf(const pb::Message& message, const std::string& path) {
    const pb::Descriptor& type = *message.GetDescriptor();
    spend(type.field_count());
    std::vector<Value> columns;
    columns.reserve(static_cast<std::size_t>(type.field_count()));
    for (int at = 0; at < type.field_count(); ++at) {
      const pb::FieldDescriptor& field = *type.field(at);
      const std::string inner = path + '/' + std::to_string(field.number());
      if (field.is_repeated()) {
        columns.push_back(addItems(message, field, inner));
      } else if (mayBeAbsent(field) && !message.GetReflection()->HasField(message, &field)) {
        columns.push_back(Value::compound("none", {}));
      } else {
        columns.push_back(valueOf(message, field, kSingular, inner));
      }
    }
    return columns;
  }

  /// Gives the blank node that stands for the list or the map.
  Value addItems(const pb::Message& message, const pb::FieldDescriptor& field, const std::string& path) {
    Value node = nodeAt(path);
    const std::string relation = relationName(field);
    const int count = message.GetReflection()->FieldSize(message, &field);
    spend(count);
    std::set<std::string> places;
    for (int index = 0; index < count; ++index) {
      if (!field.is_map()) {
        Value item = valueOf(message, field, index, path + '=' + std::to_string(index));
        facts_.push_back({relation, {node, index, std::move(item)}});
        continue;
      }
      const pb::Message& entry = message.GetReflection()->GetRepeatedMessage(message, &field, index);
      Value key = valueOf(entry, *field.message_type()->map_key(), kSingular, path);
      const auto [place, added] = places.insert(path + '=' + key.toString());
      if (!added) throw Error(field.full_name() + " has a key twice");
      Value item = valueOf(entry, *field.message_type()->map_value(), kSingular, *place);
      facts_.push_back({relation, {node, std::move(key), std::move(item)}});
    }
    return node;
  }

  Value nodeAt(const std::string& path) {
    if (rootDigest_.empty()) {
      std::string bytes = root_.GetDescriptor()->full_name() + ' ';
      appendDeterministically(root_, bytes);
      const Digest digest = sha256(bytes);
      rootDigest_.assign(digest.begin(), digest.end());
    }
    const Digest digest = sha256(rootDigest_ + path);
    return Value::blank(fmt::format("m{:02x}", fmt::join(std::span(digest).first(kLabelBytes), "")));
  }

  Value valueOf(const pb::Message& message, const pb::FieldDescriptor& field, int index, const std::string& path) {
    using Field = pb::FieldDescriptor;
    using Reflection = pb::Reflection;
    const Reflection& reflection = *message.GetReflection();
    const auto get = [&](auto singular, auto repeated) {
      return index == kSingular ? (reflection.*singular)(message, &field)
                                : (reflection.*repeated)(message, &field, index);
    };
    switch (field.cpp_type()) {
      case Field::CPPTYPE_INT32:
        return get(&Reflection::GetInt32, &Reflection::GetRepeatedInt32);
      case Field::CPPTYPE_INT64:
        return get(&Reflection::GetInt64, &Reflection::GetRepeatedInt64);
      case Field::CPPTYPE_UINT32:
        return unsignedValue(get(&Reflection::GetUInt32, &Reflection::GetRepeatedUInt32));
      case Field::CPPTYPE_UINT64:
        return unsignedValue(get(&Reflection::GetUInt64, &Reflection::GetRepeatedUInt64));
      case Field::CPPTYPE_FLOAT:
        return widenedValue(get(&Reflection::GetFloat, &Reflection::GetRepeatedFloat));
      case Field::CPPTYPE_DOUBLE:
        return get(&Reflection::GetDouble, &Reflection::GetRepeatedDouble);
      case Field::CPPTYPE_BOOL:
        return get(&Reflection::GetBool, &Reflection::GetRepeatedBool);
      case Field::CPPTYPE_ENUM:
        return enumValue(field, get(&Reflection::GetEnumValue, &Reflection::GetRepeatedEnumValue));
      case Field::CPPTYPE_STRING:
        return stringValue(field, get(&Reflection::GetString, &Reflection::GetRepeatedString));
      case Field::CPPTYPE_MESSAGE:
        break;
    }
    return nestedValue(field,
                       index == kSingular ? reflection.GetMessage(message, &field)
                                          : reflection.GetRepeatedMessage(message, &field, index),
                       path);
  }

  Value nestedValue(const pb::FieldDescriptor& field, const pb::Message& nested, const std::string& path) {
    const pb::Descriptor& type = *nested.GetDescriptor();
    switch (shapeOf(type)) {
      case MessageShape::Timestamp:
        return timestampValue(field, nested);
      case MessageShape::Duration:
        return durationValue(nested);
      case MessageShape::Wrapper:
        return valueOf(nested, *type.field(0), kSingular, path);
      case MessageShape::Compound:
        break;
    }
    // An absent value of a map reads as an empty message, and a type that requires itself has no end.
    if (!nested.IsInitialized()) throw Error(field.full_name() + " lacks a required field");
    return Value::compound(relationName(type), columnsOf(nested, path));
  }

  const pb::Message& root_;
  std::size_t& valuesLeft_;
  std::string rootDigest_;  ///< Empty until a list needs it.
  std::vector<Fact> facts_;
};

}  // namespace

std::vector<Fact> factsOf(const pb::Message& message, std::size_t& valuesLeft) {
  return FactMaker(message, valuesLeft).make();
}

void appendDeterministically(const pb::Message& message, std::string& bytes) {
  pb::io::StringOutputStream stream(&bytes);
  pb::io::CodedOutputStream output(&stream);
  output.SetSerializationDeterministic(true);
  message.SerializePartialToCodedStream(&output);
}

}  // namespace retex::daemon
