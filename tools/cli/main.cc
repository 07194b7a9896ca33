#include <string_view>

#include "tools/cli/commands.h"
#include "tools/common/program.h"

namespace {

constexpr std::string_view kNotes = R"(Files:
  .rules                                rules in Jena's syntax, and transactions
  .ttl .nt .nq .trig .n3 .rdf .owl      RDF
  .facts                                a fact a line: order(1, "tea", 2).
  .csv .tsv                             one relation, named by the file

A changes file has a line for each of: + FACT, - FACT, load FILE, unload FILE,
refuse CALL, allow CALL, settle FACT, commit. Externals are simulated: a call
passes unless a 'refuse' line names it.

Examples:
  retex run rdfs.rules data.ttl --only=rdf:type
  retex run shop.rules stock.facts --changes=day.changes --output=deltas
  retex run shop.rules stock.facts --changes=day.changes --watch='sold(?id)'
  retex query 'stock(?item, ?n), lessThan(?n, 3)' shop.rules stock.facts
  retex check shop.rules

Exit status: 0, 1 for bad input or a refused commit, 2 for a wrong call.)";

}  // namespace

int main(int argc, char** argv) {
  namespace tools = retex::tools;
  const tools::Program program{
      .name = "retex",
      .summary = "Retex keeps conclusions and actions in step with facts that change.",
      .commands = {tools::runCommand(), tools::checkCommand(), tools::queryCommand()},
      .futureCommands = {"why", "load", "unload", "push", "watch", "status"},
      .futureFlags = {"at", "since", "strategy", "const", "server"},
      .notes = kNotes,
  };
  return tools::runProgram(program, argc, argv);
}
