#include "tools/common/simulated_outside.h"

#include <fmt/core.h>

#include <boost/container_hash/hash.hpp>
#include <string_view>
#include <utility>
#include <vector>

namespace retex::tools {
namespace {

/// Agrees with `Value`'s equality: the spelling of a number or a boolean does not count.
std::size_t hashByValue(const Value& value) {
  switch (value.kind()) {
    case Value::Kind::Integer:
    case Value::Kind::Float:
      return std::hash<double>()(value.asFloat());
    case Value::Kind::Boolean:
      return std::hash<bool>()(value.asBoolean());
    default:
      return std::hash<std::string>()(value.text());
  }
}

Value outputOfType(std::string_view type, std::string_view external, std::int64_t serial) {
  if (type == "string") return fmt::format("{}-{}", external, serial);
  if (type == "iri") return Value::iri(fmt::format("urn:retex:{}:{}", external, serial));
  if (type == "bool") return true;
  if (type == "float") return static_cast<double>(serial);
  return serial;
}

}  // namespace

std::size_t SimulatedOutside::CallHash::operator()(const Fact& call) const {
  std::size_t hash = std::hash<std::string>()(call.relation);
  for (const Value& input : call.arguments) boost::hash_combine(hash, hashByValue(input));
  return hash;
}

void SimulatedOutside::refuse(Fact call) { refused_.insert(std::move(call)); }

void SimulatedOutside::allow(const Fact& call) { refused_.erase(call); }

Outputs SimulatedOutside::apply(const Call& call) {
  if (!refused_.empty() && refused_.contains(Fact{call.name, call.inputs})) return std::nullopt;
  std::vector<Value> outputs;
  outputs.reserve(call.outputTypes.size());
  for (const std::string& type : call.outputTypes) outputs.push_back(outputOfType(type, call.name, serialOf(call)));
  return outputs;
}

std::int64_t SimulatedOutside::serialOf(const Call& call) {
  std::int64_t& serial = serials_[Fact{call.name, call.inputs}];
  if (serial == 0) serial = ++lastSerials_[call.name];
  return serial;
}

}  // namespace retex::tools
