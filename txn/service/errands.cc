#include "txn/service/errands.h"

namespace retex::txn {

void Errands::runAll() {
  Broker::News news = broker_.takeNews();
  std::vector<Errand> errands;
  errands.reserve(news.answers.size());
  for (Broker::Answer& answer : news.answers) errands.push_back({std::move(answer)});
  std::vector<Term> obstacles;
  obstacles.reserve(news.clearedObstacles.size());
  for (const std::string& obstacle : news.clearedObstacles) obstacles.push_back(engine_.world().terms.string(obstacle));
  for (const InstanceId id : engine_.scheduler().blockedBy(obstacles)) errands.push_back({std::nullopt, id});

  for (const Clock::time_point now = Clock::now(); nextDeadline() <= now;) {
    commitAlone(std::move(retries_.extract(retries_.begin()).mapped()));
  }
  for (std::size_t first = 0; first < errands.size(); first += kMostInOneCommit) {
    const std::span<Errand> some =
        std::span(errands).subspan(first, std::min(kMostInOneCommit, errands.size() - first));
    if (some.size() > 1 && commit(some).empty()) continue;
    for (Errand& errand : some) commitAlone(std::move(errand));
  }
}

/// Nothing if its instance has gone on meanwhile.
std::optional<Notice> Errands::noticeOf(const Errand& errand) {
  Instances& instances = engine_.scheduler().instances();
  if (!errand.answer) {
    if (!instances.exists(errand.blocked) || !instances[errand.blocked].obstacle) return std::nullopt;
    return Notice{.kind = Notice::Kind::Cleared, .instance = errand.blocked};
  }
  const auto& [call, result] = *errand.answer;
  Notice notice{Notice::Kind::Answered, instances.outside.termOf(call), call.id};
  if (!engine_.scheduler().stands(notice.call, call.id)) return std::nullopt;
  if (result.kind == ApplyResult::Kind::Passed) {
    notice.outputs = instances.outside.acceptOutputs(*instances.schema().find(call.name),
                                                     {call.id, call.name, call.inputs, result.outputs});
  }
  if (!notice.outputs && result.kind != ApplyResult::Kind::Refused) notice.kind = Notice::Kind::Failed;
  return notice;
}

std::string Errands::commit(std::span<const Errand> errands) {
  std::vector<Notice> notices;
  for (const Errand& errand : errands) {
    if (const std::optional<Notice> notice = noticeOf(errand)) notices.push_back(*notice);
  }
  if (!notices.empty()) {
    if (const Commit result = run_(notices); !result.accepted()) return result.errors.front().toString();
  }
  for (const Errand& errand : errands) {
    if (errand.answer) broker_.forget(errand.answer->call.id);
  }
  return {};
}

void Errands::commitAlone(Errand errand) {
  errand.cause = commit({&errand, 1});
  if (errand.cause.empty()) return;
  options_.log(LogLevel::Error, "instance_stuck", errand.cause);
  const Clock::time_point due = Clock::now() + pauseAfter(++errand.refusals, options_.firstBackOff);
  retries_.emplace(due, std::move(errand));
}

void Errands::countObstacles(std::map<std::string, std::size_t>& counts) const {
  for (const auto& [due, errand] : retries_)
    ++counts["going on is refused: " + errand.cause.substr(0, errand.cause.find('\n'))];
}

}  // namespace retex::txn
