// Times the engine's commits beside 10 and 10,000 standing queries, of which each commit changes one.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>
#include <stdexcept>
#include <string>
#include <vector>

#include "retex/engine.h"

namespace {

using Clock = std::chrono::steady_clock;

constexpr int kSensors = 10'000;
constexpr int kCommits = 100'000;
constexpr int kRuns = 3;

/// `{0}` is the number of a sensor, and `{1}` a reading.
struct Workload {
  const char* name;
  const char* goal;
  const char* change;
};
constexpr std::array<Workload, 4> kWorkloads{{
    {"rule body, by subject", "(<urn:s{0}> <urn:reads> ?n), (<urn:s{0}> <urn:in> ?room)",
     "<urn:s{0}> <urn:reads> <urn:n{1}> ."},
    {"SPARQL, by subject", "SELECT ?n ?room {{ <urn:s{0}> <urn:reads> ?n OPTIONAL {{ <urn:s{0}> <urn:in> ?room }} }}",
     "<urn:s{0}> <urn:reads> <urn:n{1}> ."},
    {"SPARQL, by object", "SELECT ?n {{ ?n <urn:from> ?s . ?s <urn:in> <urn:room{0}> }}",
     "<urn:n{1}> <urn:from> <urn:s{0}> ."},
    {"SPARQL, by predicate", "SELECT ?s ?n {{ ?s <urn:p{0}> ?n }}", "<urn:s{0}> <urn:p{0}> <urn:n{1}> ."},
}};

double secondsSince(Clock::time_point start) { return std::chrono::duration<double>(Clock::now() - start).count(); }

void commit(retex::Engine& engine, const retex::Batch& batch) {
  const retex::Commit result = engine.commit(batch);
  if (!result.accepted()) throw std::runtime_error(result.errors.front().message);
}

struct Timing {
  double opening;
  double commit;
};

/// The facts at the start are the same for any number of watches. A reading is pushed, and withdrawn again.
Timing measure(const Workload& workload, int watches) {
  retex::Engine engine;
  retex::Batch rooms;
  for (int sensor = 0; sensor < kSensors; ++sensor) {
    rooms.push(retex::FactLine{fmt::format("<urn:s{0}> <urn:in> <urn:room{0}> .", sensor)});
  }
  commit(engine, rooms);
  std::vector<int> heard(watches);
  Clock::time_point start = Clock::now();
  for (int sensor = 0; sensor < watches; ++sensor) {
    engine.watch(fmt::format(fmt::runtime(workload.goal), sensor), {.everyCommit = false},
                 [&count = heard[sensor]](const retex::Commit&, const retex::Delta& delta) {
                   delta.forEach([&](bool, const retex::RowView&) { ++count; });
                 });
  }
  const double opening = secondsSince(start);

  std::vector<retex::Batch> batches(kCommits);
  for (int at = 0; at < kCommits; ++at) {
    const retex::FactLine line{fmt::format(fmt::runtime(workload.change), at / 2 * 7919 % watches, at / 2)};
    at % 2 == 0 ? batches[at].push(line) : batches[at].withdraw(line);
  }
  start = Clock::now();
  for (const retex::Batch& batch : batches) commit(engine, batch);
  const Timing timing{opening, secondsSince(start) / kCommits};
  if (std::ranges::count(heard, kCommits / watches) != watches) throw std::runtime_error("a watch has wrong changes");
  return timing;
}

}  // namespace

int main() {
  try {
    for (const Workload& workload : kWorkloads) {
      Timing few{0, 1};
      Timing many{0, 1};
      const auto isFaster = [](Timing left, Timing right) { return left.commit < right.commit; };
      for (int run = 0; run < kRuns; ++run) {
        few = std::min(few, measure(workload, 10), isFaster);
        many = std::min(many, measure(workload, kSensors), isFaster);
      }
      const double ratio = many.commit / few.commit;
      fmt::print(
          "{:22} {:5.2f} µs with 10, {:5.2f} µs with {}: ratio {:.2f}, target at most 2: {}; opened in {:.2f} s\n",
          workload.name, few.commit * 1e6, many.commit * 1e6, kSensors, ratio, ratio <= 2 ? "met" : "MISSED",
          many.opening);
    }
  } catch (const std::exception& error) {
    fmt::print(stderr, "watch-driver: error: {}\n", error.what());
    return 1;
  }
  return 0;
}
