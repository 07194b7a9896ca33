#include <fmt/core.h>

#include <cstdio>
#include <exception>
#include <map>
#include <string>
#include <vector>

#include "tools/bench/daemon/loads.h"

namespace {

namespace bench = retex::bench;

constexpr const char* kUsage = R"(Puts a load on a daemon for tools/bench/run, and prints a figure a line.
Usage: load-client ADDRESS LOAD, where a load is one of:
  rows ORDERS BATCH
  commits CLIENTS EACH
  health CLIENTS EACH
  bookings TRIPS MILLISECONDS
  churn FROM TO
  past COMMITS QUERIES
  watches WATCHES COMMITS
)";

}  // namespace

int main(int argc, char** argv) {
  const std::map<std::string, decltype(&bench::churn)> loads = {{"rows", bench::pushRows},
                                                                {"commits", bench::commitSingly},
                                                                {"health", bench::checkHealth},
                                                                {"bookings", bench::bookTrips},
                                                                {"churn", bench::churn},
                                                                {"past", bench::askThePast},
                                                                {"watches", bench::commitBesideWatches}};
  const std::vector<std::string> words(argv, argv + argc);
  if (words.size() != 5 || !loads.contains(words[2])) {
    fmt::print(stderr, "{}", kUsage);
    return 2;
  }
  try {
    for (const auto& [name, value] : loads.at(words[2])(words[1], std::stoll(words[3]), std::stoll(words[4]))) {
      fmt::print("{} {}\n", name, value);
    }
  } catch (const std::exception& error) {
    fmt::print(stderr, "load-client: error: {}\n", error.what());
    return 1;
  }
  return 0;
}
