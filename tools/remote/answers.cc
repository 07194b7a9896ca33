#include "tools/remote/answers.h"

#include <fmt/core.h>

#include <algorithm>
#include <string_view>
#include <utility>

#include "tools/common/results.h"

namespace retex::remote {

void PrintedAnswers::apply(v1::Update update, tools::Console& console) {
  if (update.reset()) turnResetIntoChanges(update);
  const std::optional<std::uint64_t> before = std::exchange(commit_, update.commit());
  if (before && update.commit() < *before) {
    console.report(fmt::format("note: the daemon is back at commit {}, after {}", update.commit(), *before));
  }
  if (before && update.added().empty() && update.removed().empty()) return;
  tools::printCommitHead(console, {.number = update.commit()});
  for (const v1::Fact& answer : update.removed()) {
    tools::printChange(console, false, answer.line());
    lines_.erase(answer.line());
  }
  for (v1::Fact& answer : *update.mutable_added()) {
    tools::printChange(console, true, answer.line());
    lines_.insert(std::move(*answer.mutable_line()));
  }
  console.flush();
}

void PrintedAnswers::turnResetIntoChanges(v1::Update& update) const {
  if (lines_.empty()) return;
  boost::unordered_flat_set<std::string_view> present;
  for (const v1::Fact& answer : update.added()) present.insert(answer.line());
  for (const std::string& line : lines_) {
    if (!present.contains(line)) update.add_removed()->set_line(line);
  }
  auto& added = *update.mutable_added();
  const auto isKnown = [this](const v1::Fact& answer) { return lines_.contains(answer.line()); };
  added.erase(std::remove_if(added.begin(), added.end(), isKnown), added.end());
}

}  // namespace retex::remote
