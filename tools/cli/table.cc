#include "tools/cli/table.h"

#include <fmt/core.h>

#include <string_view>
#include <utility>

#include "tools/cli/commands.h"
#include "tools/cli/flags.h"
#include "tools/cli/server_address.h"
#include "tools/common/command_line.h"
#include "tools/common/run_flags.h"

namespace retex::tools {
namespace {

constexpr std::string_view kNotes = R"(Files:
  .rules                                rules in Jena's syntax, and transactions
  .meld .lm                             Linear Meld
  .dyna                                 weighted rules: total += price(X).
  .snepslog                             SNePSLOG
  .ttl .nt .nq .trig .n3 .rdf .owl      RDF
  .facts                                a fact a line: order(1, "tea", 2).
  .csv .tsv                             one relation, named by the file
  .desc .pb .binpb                      protobuf descriptors, for a daemon
  -  -/NAME                             standard input: fact lines, or as NAME

A changes file has a line for each of: + FACT, - FACT, load FILE, unload FILE,
refuse CALL, allow CALL, settle FACT, commit. Without a daemon, externals are
simulated: a call passes unless a 'refuse' line names it. An RDF Patch (.rdfp,
.patch) can stand for a changes file.

Examples:
  retex run rdfs.rules data.ttl --only=rdf:type
  retex run shop.rules stock.facts --changes=day.changes --output=deltas
  retex run shop.rules stock.facts --changes=day.changes --watch='sold(?id)'
  retex query 'stock(?item, ?n), lessThan(?n, 3)' shop.rules stock.facts
  retex query 'SELECT ?s { ?s a ?c }' data.ttl --changes=day.rdfp --since=1
  retex why 'sold(1)' shop.rules stock.facts --changes=day.changes
  retex run paths.meld edge.csv --const=source=@1 --threads=2
  retex query 'dist(X)' paths.dyna edge.csv
  mpirun -n 4 retex run rdfs.rules data.ttl --stats
  retex check shop.rules
  retex push stock.facts day.changes --server=localhost:7000
  retex watch 'sold(?id)' --server=localhost:7000

Exit status: 0, 1 for bad input, a refused commit or a failed call of the
daemon, 2 for a wrong call.)";

RemoteActions remoteActions;

std::vector<Flag> withFileFlags(std::vector<Flag> own) {
  own.push_back({"profile"});
  return withRunFlags(std::move(own));
}

std::vector<Flag> withSearchFlags(std::vector<Flag> own) {
  own.insert(own.end(), {{"first"}, {.name = "strategy", .choices = {"breadth", "depth", "cost"}}, {"trace"}});
  return own;
}

std::vector<Flag> withCommitFlags(std::vector<Flag> own) {
  own.insert(own.begin(), {
                              {.name = "output", .choices = {"deltas", "patch"}},
                              {"dry-run"},
                              {"id", "NAME", "a name for the commit"},
                              {"after", "N", "the number of a commit"},
                          });
  return withServerFlags(std::move(own));
}

/// Files make a question local, whatever the environment says. Rejects the flags of the other side.
bool asksDaemon(std::span<const std::string> operands, std::string_view what) {
  if (flagWasGiven("server") || (operands.size() == 1 && !serverInEnvironment().empty())) {
    rejectFlags(withFileFlags({}), fmt::format("is for {} of files, not of a daemon", what));
    if (!trailingArguments().empty()) {
      throw UsageError(fmt::format("arguments after '--' are for {} of files, not of a daemon", what));
    }
    return true;
  }
  rejectFlags(withServerFlags({}), fmt::format("is for {} of a daemon, which --server names", what));
  return false;
}

ExitStatus queryHereOrThere(std::span<const std::string> operands, Console& console) {
  if (flagWasGiven("since")) {
    rejectFlags({{"first"}}, "does not go with --since, which compares all answers");
    if (answerFormatFlag()) throw UsageError("--since prints + and - lines, so its --format is text");
  }
  return (asksDaemon(operands, "a query") ? remoteActions.query : queryLocally)(operands, console);
}

ExitStatus whyHereOrThere(std::span<const std::string> operands, Console& console) {
  return (asksDaemon(operands, "asking why") ? remoteActions.why : whyLocally)(operands, console);
}

std::vector<Command> commandTable(const RemoteActions& remote, Action run) {
  return {
      {"run", "FILE... [FLAG...]", "Load rules and data, apply changes, print what follows.",
       withFileFlags(withSearchFlags({
           {.name = "output", .choices = {"derived", "all", "deltas", "patch", "count"}},
           {"only", "NAME,...", "names of relations or predicates"},
           {"watch", "GOAL", "a rule body or a SPARQL query"},
       })),
       run},
      {"check", "FILE...", "Print errors, warnings and each transaction's key.", withLinearFlags({}), checkLocally},
      {"query", "GOAL FILE... | GOAL --server=ADDRESS",
       "Print the answers of GOAL, a rule body or a SPARQL query:\nafter a run of the files, or as a daemon has them.",
       withServerFlags(withFileFlags(withSearchFlags({
           {.name = "format", .choices = {"text", "json", "csv"}, .alias = "why_format"},
           {"at", "COMMIT", "a commit"},
           {"since", "COMMIT", "a commit"},
       }))),
       queryHereOrThere},
      {"why", "FACT FILE... | FACT --server=ADDRESS",
       "Print a proof of FACT, or the step at which each rule\nthat could give it fails.",
       withServerFlags(withFileFlags({{.name = "format", .choices = {"text", "json"}, .alias = "why_format"}})),
       whyHereOrThere},
      {"load", "FILE... --server=ADDRESS", "Add or replace rule files in a daemon, in one commit.", withCommitFlags({}),
       remote.load},
      {"unload", "NAME... --server=ADDRESS", "Remove rule files from a daemon.", withCommitFlags({}), remote.unload},
      {"push", "FILE... --server=ADDRESS", "Commit data and changes files (- is standard input).",
       withCommitFlags({{"batch", "N", "a number of lines from 1"}}), remote.push},
      {"settle", "FACT... --server=ADDRESS", "Make final the instances that hold with these heads.",
       withCommitFlags({}), remote.settle},
      {"watch", "GOAL --server=ADDRESS", "Print the answers now, then how each commit changes them.",
       withServerFlags({{.name = "output", .choices = {"deltas", "patch"}},
                        {"since", "COMMIT", "a commit"},
                        {"reconnect", "SECONDS", "a whole number of seconds"}}),
       remote.watch},
      {"status", "--server=ADDRESS", "Print what a daemon holds, and what it waits for.", withServerFlags({}),
       remote.status},
      {"backup", "FOLDER --server=ADDRESS", "Copy a running daemon's data into a new data folder.", withServerFlags({}),
       remote.backup},
  };
}

}  // namespace

std::vector<Flag> withServerFlags(std::vector<Flag> own) {
  own.insert(own.end(), {
                            {"server", "ADDRESS", "the daemon's HOST:PORT"},
                            {"token-file", "FILE", "a file with a token"},
                            {"tls"},
                            {"tls-ca", "FILE", "a file of PEM certificates"},
                            {"insecure"},
                        });
  return own;
}

void rejectFlags(const std::vector<Flag>& flags, std::string_view reason) {
  for (const Flag& flag : flags) {
    if (flagWasGiven(flag.gflagsName().c_str())) throw UsageError(fmt::format("--{} {}", flag.name, reason));
  }
}

int runRetex(const RemoteActions& remote, int argc, char** argv, Action run) {
  remoteActions = remote;
  const Program program{
      .name = "retex",
      .summary = "Retex keeps conclusions and actions in step with facts that change.",
      .commands = commandTable(remote, run),
      .notes = kNotes,
  };
  return runProgram(program, argc, argv);
}

}  // namespace retex::tools
