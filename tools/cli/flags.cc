#include "tools/cli/flags.h"

#include <cstdint>

DEFINE_string(output, "derived",
              "derived: the facts that hold at the end and were not\n"
              "  pushed (the default of run)\n"
              "all: every fact that holds at the end\n"
              "deltas: each commit's external calls and net changes\n"
              "patch: those changes of triples, as an RDF Patch\n"
              "  (a daemon has only these two)\n"
              "count: how many facts 'derived' would print");
DEFINE_string(only, "", "Keep these relations, and triples with these predicates.");
DEFINE_string(watch, "", "Print as 'deltas' does, for the answers of a goal.");
DEFINE_bool(first, false, "Print one answer at most.");
DEFINE_string(strategy, "",
              "Take up subgoals one at a time, and print answers as they\n"
              "are found. breadth: the oldest first; depth: the newest;\n"
              "cost: the most promising");
DEFINE_bool(trace, false, "Print each subgoal and its answers to standard error.");
DEFINE_string(
    at, "",
    "Answer as of this commit. Loading the files is commit 0.\nA daemon also takes a time: 2026-03-03T09:00:00Z.");
DEFINE_string(since, "", "Print how the answers differ from those at this commit.");
DEFINE_string(why_format, "text",
              "text: a line for each answer, or a tree for why (the default)\n"
              "json: SPARQL's JSON results, or a list of nodes for why\n"
              "csv: SPARQL's CSV results");

DEFINE_string(server, "", "The daemon's HOST:PORT. Default: $RETEX_SERVER.");
DEFINE_string(token_file, "", "Send the token that is in FILE.");
DEFINE_bool(tls, false, "Use TLS, and trust the system's authorities.");
DEFINE_string(tls_ca, "", "Use TLS, and trust the certificates in FILE.");
DEFINE_bool(insecure, false, "Send the token without TLS, even beyond loopback.");

DEFINE_bool(dry_run, false, "Print what would change, and change nothing.");
DEFINE_string(id, "", "Name the commits, so that a retry applies none twice.");
DEFINE_uint64(after, 0, "Commit only if the daemon's last commit is number N.");
DEFINE_uint64(batch, 0, "Split .facts, .nt and .nq files into commits of N lines.");
DEFINE_uint32(reconnect, 60, "Give up on a lost daemon after so long. Default: 60.");

DEFINE_validator(batch, [](const char*, std::uint64_t lines) { return lines > 0; });

namespace retex::tools {

bool printsCommits() { return FLAGS_output == "deltas" || FLAGS_output == "patch"; }

std::optional<Strategy> strategyFlag() {
  if (FLAGS_strategy.empty()) return std::nullopt;
  if (FLAGS_strategy == "cost") return Strategy::Cost;
  return FLAGS_strategy == "depth" ? Strategy::Depth : Strategy::Breadth;
}

std::optional<AnswerFormat> answerFormatFlag() {
  if (FLAGS_why_format == "text") return std::nullopt;
  return FLAGS_why_format == "json" ? AnswerFormat::Json : AnswerFormat::Csv;
}

}  // namespace retex::tools
