#include "tools/remote/answers.h"

#include <fmt/core.h>

#include <algorithm>
#include <string_view>
#include <utility>

namespace retex::remote {

void PrintedAnswers::apply(v1::Update update) {
  if (update.reset()) turnResetIntoChanges(update);
  const std::optional<std::uint64_t> before = std::exchange(commit_, update.commit());
  time_ = update.unix_millis();
  if (before && update.commit() < *before) {
    console_.report(fmt::format("note: the daemon is back at commit {}, after {}", update.commit(), *before));
  }
  if ((before || onlyChanges_) && update.added().empty() && update.removed().empty()) return;
  deltas_.print({.number = update.commit()}, update.removed(), update.added());
  if (onlyChanges_) return;
  for (const v1::Fact& answer : update.removed()) {
    if (const auto known = lines_.find(answer.line()); known != lines_.end() && --known->second == 0)
      lines_.erase(known);
  }
  for (v1::Fact& answer : *update.mutable_added()) ++lines_[std::move(*answer.mutable_line())];
}

void PrintedAnswers::turnResetIntoChanges(v1::Update& update) const {
  if (lines_.empty()) return;
  boost::unordered_flat_map<std::string_view, std::size_t> unconfirmed(lines_.begin(), lines_.end());
  const auto confirms = [&unconfirmed](const v1::Fact& answer) {
    const auto known = unconfirmed.find(answer.line());
    if (known == unconfirmed.end() || known->second == 0) return false;
    --known->second;
    return true;
  };
  auto& added = *update.mutable_added();
  added.erase(std::remove_if(added.begin(), added.end(), confirms), added.end());
  for (const auto& [line, copies] : unconfirmed) {
    for (std::size_t copy = 0; copy < copies; ++copy) update.add_removed()->set_line(std::string(line));
  }
}

}  // namespace retex::remote
