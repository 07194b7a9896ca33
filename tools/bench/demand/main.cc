#include <fmt/core.h>

#include <chrono>
#include <cstdint>
#include <cstdio>
#include <exception>
#include <fstream>
#include <regex>
#include <stdexcept>
#include <string>
#include <vector>

#include "retex/engine.h"

namespace {

using Clock = std::chrono::steady_clock;

constexpr const char* kUsage = R"(Asks questions for tools/bench/run, and prints a figure a line.
Usage: demand-driver RULES FACTS SCRIPT, where each line of the script is one of:
  ask(A).           Counts the answers of needs(A, ?need)
  goal(GOAL).       Counts those of any goal
  delete(A, B).     Withdraws edge(A, B)
  restore(A, B).    Pushes it
)";

/// A question, or else a change.
struct ScriptStep {
  std::string goal;
  retex::Batch change;
};

ScriptStep parseStep(const std::string& line) {
  static const std::regex question(R"(ask\((\d+)\)\.)");
  static const std::regex change(R"((delete|restore)\((\d+), (\d+)\)\.)");
  static const std::regex anyGoal(R"(goal\((.+)\)\.)");
  std::smatch parts;
  if (std::regex_match(line, parts, anyGoal)) return {.goal = parts.str(1)};
  if (std::regex_match(line, parts, question)) return {.goal = fmt::format("needs({}, ?need)", parts.str(1))};
  if (!std::regex_match(line, parts, change)) throw std::runtime_error(fmt::format("bad step '{}'", line));
  const retex::Fact edge{"edge", {std::int64_t{std::stoll(parts.str(2))}, std::int64_t{std::stoll(parts.str(3))}}};
  return {.change = parts.str(1) == "delete" ? retex::Batch().withdraw(edge) : retex::Batch().push(edge)};
}

std::vector<ScriptStep> readScript(const std::string& path) {
  std::ifstream file(path);
  if (!file) throw std::runtime_error(fmt::format("cannot read '{}'", path));
  std::vector<ScriptStep> steps;
  for (std::string line; std::getline(file, line);) steps.push_back(parseStep(line));
  return steps;
}

void commit(retex::Engine& engine, const retex::Batch& batch) {
  const retex::Commit result = engine.commit(batch);
  if (!result.accepted()) throw std::runtime_error(result.errors.front().message);
}

double secondsSince(Clock::time_point start) { return std::chrono::duration<double>(Clock::now() - start).count(); }

/// `getrusage` would also count the process that started this one.
std::uint64_t peakKilobytes() {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    if (word == "VmHWM:" && status >> word) return std::stoull(word);
  }
  throw std::runtime_error("cannot read the peak memory");
}

void measure(const std::string& rules, const std::string& facts, const std::vector<ScriptStep>& script) {
  retex::Engine engine;
  Clock::time_point start = Clock::now();
  commit(engine, retex::Batch().load(rules).load(facts));
  fmt::print("load_seconds {}\n", secondsSince(start));
  fmt::print("load_steps {}\n", engine.stats().steps);
  start = Clock::now();
  for (const ScriptStep& step : script) {
    if (step.goal.empty()) {
      commit(engine, step.change);
    } else {
      std::uint64_t answers = 0;
      engine.query(step.goal, [&answers](const retex::RowView& /*row*/) { ++answers; });
      fmt::print("answers {}\n", answers);
    }
  }
  fmt::print("seconds {}\n", secondsSince(start));
  // Totals, so that work done at the load cannot hide.
  const retex::Stats stats = engine.stats();
  fmt::print("facts {}\nsteps {}\nsubgoals {}\npeak_kilobytes {}\n", stats.facts, stats.steps, stats.questions,
             peakKilobytes());
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> words(argv, argv + argc);
  if (words.size() != 4) {
    fmt::print(stderr, "{}", kUsage);
    return 2;
  }
  try {
    measure(words[1], words[2], readScript(words[3]));
  } catch (const std::exception& error) {
    fmt::print(stderr, "demand-driver: error: {}\n", error.what());
    return 1;
  }
  return 0;
}
