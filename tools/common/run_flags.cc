#include "tools/common/run_flags.h"

#include <gflags/gflags.h>

#include <utility>

#include "tools/common/command_line.h"
#include "tools/common/constants.h"
#include "tools/common/memory.h"

DEFINE_string(changes, "", "Apply the commits in FILE, a changes file or an RDF Patch\n(- is standard input).");
DEFINE_uint64(max_steps, 0,
              "Refuse a commit of more than N steps; 0 is no limit.\n"
              "Default: no limit, but 1000000000 in retexd.");
DEFINE_string(max_memory, "",
              "Refuse a commit that takes the process over SIZE, such as\n"
              "512M or 2GiB; 0 is no limit. Default: 80% of the memory\n"
              "of the machine or the container.");
DEFINE_bool(stats, false, "Print counts, time and peak memory to standard error.");
DEFINE_bool(profile, false,
            "List the rules by time, with their tokens and memory, on\n"
            "standard error. It slows the run.");
DEFINE_uint32(threads, 1,
              "Use at most N threads. Default: every core for loading and\n"
              "plain rules, and one for linear rules.");
DEFINE_uint64(seed, 0,
              "Seed the random choices of linear rules. Default: 0.\n"
              "On one thread, a seed always gives the same result.");
DEFINE_string(const, "",
              "Give constants of Linear Meld these values, in place of\n"
              "any in the program. Its @arg1, @arg2 and so on are the\n"
              "words after '--', at the end of the command.");
DEFINE_string(memo, "",
              "When to compute each relation that has no @memo:\n"
              "eager: at each commit (the default of forward rules)\n"
              "lazy: when asked, and keep it (that of the others)\n"
              "none: each time that it is asked for");
DEFINE_string(memo_budget, "512M", "Drop the oldest memos while all take more than SIZE.\nDefault: 512M.");
DEFINE_uint32(max_depth, retex::kUsualTermDepth,
              "SNePSLOG concludes no function term that nests deeper.\nDefault: 16.");
DEFINE_bool(ask_at_once, false,
            "Have backward rules ask for all their conditions at once,\nto see what idle antecedents save.");

DEFINE_validator(max_depth, [](const char*, std::uint32_t depth) { return depth > 0 && depth <= 500; });
DEFINE_validator(max_memory, [](const char*, const std::string& size) {
  return size.empty() || retex::tools::parseSize(size).has_value();
});
DEFINE_validator(memo_budget,
                 [](const char*, const std::string& size) { return retex::tools::parseSize(size).has_value(); });
DEFINE_validator(threads, [](const char*, std::uint32_t threads) { return threads > 0 && threads <= 1024; });
DEFINE_validator(const,
                 [](const char*, const std::string& list) { return retex::tools::parseConstants(list).has_value(); });

namespace retex::tools {
namespace {

// The rest is for growth between two checks, and for other processes. Past it the kernel would kill the run.
constexpr std::uint64_t kDefaultMemoryPercent = 80;

std::optional<MemoPolicy> memoPolicy() {
  if (FLAGS_memo.empty()) return std::nullopt;
  if (FLAGS_memo == "eager") return MemoPolicy::Eager;
  return FLAGS_memo == "lazy" ? MemoPolicy::Lazy : MemoPolicy::None;
}

}  // namespace

std::vector<Flag> withLinearFlags(std::vector<Flag> own) {
  own.insert(own.end(),
             {
                 {"threads", "N", "a whole number from 1 to 1024"},
                 {"seed", "N", "a whole number"},
                 {"const", "NAME=VALUE,...", "NAME=VALUE,... with each name once and all brackets and quotes closed"},
             });
  return own;
}

std::vector<Flag> withEngineFlags(std::vector<Flag> own) {
  own.insert(own.end(), {
                            {"max-steps", "N", "a whole number"},
                            {"max-memory", "SIZE", "a size such as 512M or 2GiB"},
                            {.name = "memo", .choices = {"eager", "lazy", "none"}},
                            {"memo-budget", "SIZE", "a size such as 512M or 2GiB"},
                            {"max-depth", "N", "a whole number from 1 to 500"},
                            {"ask-at-once"},
                        });
  return withLinearFlags(std::move(own));
}

std::vector<Flag> withRunFlags(std::vector<Flag> own) {
  own.insert(own.end(), {{"changes", "FILE", "a changes file"}, {"stats"}});
  return withEngineFlags(std::move(own));
}

RunSettings runSettings() {
  return {.changesFile = FLAGS_changes,
          .stats = FLAGS_stats,
          .engine = {.maxSteps = FLAGS_max_steps,
                     .maxMemory = parseSize(FLAGS_max_memory).value_or(usableMemory() / 100 * kDefaultMemoryPercent),
                     .profile = FLAGS_profile,
                     .threads = flagWasGiven("threads") ? FLAGS_threads : 0,
                     .seed = FLAGS_seed,
                     .constants = parseConstants(FLAGS_const).value(),
                     .arguments = trailingArguments(),
                     .memo = memoPolicy(),
                     .memoBudget = parseSize(FLAGS_memo_budget).value(),
                     .maxTermDepth = FLAGS_max_depth,
                     .idleAntecedents = !FLAGS_ask_at_once}};
}

}  // namespace retex::tools
