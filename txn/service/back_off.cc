#include "txn/service/back_off.h"

#include <fmt/format.h>

#include <algorithm>

#include "rete/terms/xsd.h"
#include "txn/outside/call_text.h"

namespace retex::txn {
namespace {

void appendByValue(std::string& key, const Value& value) {
  using Kind = Value::Kind;
  if (value.kind() == Kind::Integer) {
    key += fmt::format("n{};", value.asInteger());
  } else if (value.kind() == Kind::Float) {
    const auto whole = rete::xsd::exactInteger(value.asFloat());
    key += whole ? fmt::format("n{};", *whole) : fmt::format("n{};", value.asFloat());
  } else if (value.kind() == Kind::Boolean) {
    key += value.asBoolean() ? 't' : 'f';
  } else {
    key += fmt::format("{}:{}:{}{}:{}(", static_cast<int>(value.kind()), value.text().size(), value.text(),
                       value.tag().size(), value.tag());
    for (const Value& argument : value.arguments()) appendByValue(key, argument);
    key += ')';
  }
}

}  // namespace

Clock::duration pauseAfter(unsigned failures, Clock::duration first) {
  constexpr unsigned kMostDoublings = 16;
  const Clock::duration longest = std::max<Clock::duration>(first, std::chrono::minutes(1));
  return std::min(first * (1 << std::min(failures - 1, kMostDoublings)), longest);
}

std::string argumentsKey(const Call& call) {
  std::string key = call.name + ' ';
  for (const Value& input : call.inputs) appendByValue(key, input);
  return key;
}

void BackOff::noteFailure(const Call& call, const std::string& cause) {
  const std::string key = argumentsKey(call);
  Entry& entry = entries_[key];
  deadlines_.erase({entry.deadline, key});
  entry.deadline = Clock::now() + pauseAfter(++entry.failures, first_);
  deadlines_.emplace(entry.deadline, key);
  // Instances may be waiting under the old text.
  if (entry.obstacle.empty()) {
    entry.obstacle = fmt::format("{} will be tried again: {}", withoutStop({0, call.name, call.inputs}), cause);
  }
}

std::string BackOff::obstacleTo(const Call& call) const {
  const auto found = entries_.empty() ? entries_.end() : entries_.find(argumentsKey(call));
  return found == entries_.end() ? std::string() : found->second.obstacle;
}

void BackOff::expire(Clock::time_point now, std::vector<std::string>& cleared) {
  while (nextDeadline() <= now) {
    const std::string key = deadlines_.extract(deadlines_.begin()).value().second;
    Entry& entry = entries_[key];
    if (entry.obstacle.empty()) {
      entries_.erase(key);
      continue;
    }
    cleared.push_back(std::exchange(entry.obstacle, {}));
    deadlines_.emplace(entry.deadline = now + kMemory, key);
  }
}

}  // namespace retex::txn
