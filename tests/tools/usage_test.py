"""A wrong call exits with 2, says what is wrong, and prints no results."""

import shlex

from programs import ProgramTest, run_in

WRONG_CALLS = {
    "retex": "no command; the commands are run, check, query",
    "retex qurey": "did you mean 'query'?",
    "retex p.rules": "unknown command 'p.rules'; the commands are",
    "retex run": "no input file",
    "retex check": "no input file",
    "retex query": "no goal",
    "retex query p.rules d.facts": "no goal",
    "retex query 'a(?x)'": "no input file",
    "retex run p.rules day.changes": "--changes=day.changes",
    "retex run p.rules --ouput=all": "did you mean '--output'?",
    "retex run p.rules --flagfile=p.rules": "unknown flag '--flagfile'",
    "retex run p.rules --output=delta": "did you mean 'deltas'?",
    "retex run p.rules --output": "--output takes one of derived, all, deltas, patch, count",
    "retex run p.rules --changes --stats": "--changes takes a changes file",
    "retex run p.rules --changes=a --changes=b": "--changes is given twice",
    "retex run p.rules --only=a,,b": "--only has an empty name",
    "retex run p.rules --stats=perhaps": "--stats takes no value",
    "retex run p.rules --max-steps=-1": "--max-steps takes a whole number, not '-1'",
    "retex run p.rules --max-steps=1e6": "--max-steps takes a whole number",
    "retex run p.rules --max-memory=lots": "--max-memory takes a size",
    "retex run p.rules --max-memory=5X": "--max-memory takes a size",
    "retex run p.rules --max-memory=-1G": "--max-memory takes a size",
    "retex run p.rules --max-memory=nan": "--max-memory takes a size",
    "retex run p.rules --max-memory=99999999999T": "--max-memory takes a size",
    "retex run p.rules --threads=0": "--threads takes a whole number from 1",
    "retex run p.rules --seed=x": "--seed takes a whole number",
    "retex run p.rules --memo=lasy": "did you mean 'lazy'?",
    "retex run p.rules --at=1": "'run' does not take --at; it is a flag of 'query'",
    "retex check p.rules --stats": "it is a flag of 'run', 'query' and 'why'",
    "retex run p.rules '--watch=a(?x)' --output=count": "does not go with --output=count",
    "retex run p.rules '--watch=a(?x)' --only=a": "does not go with --only",
    "retex why": "no fact",
    "retex why p.rules d.facts": "no fact",
    "retex why 'a(1)'": "no input file",
    "retex why 'a(1)' p.rules --format=dot": "--format takes one of text, json",
    "retex why 'a(1)' --server=here --profile": "--profile is for asking why of files",
    "retex status": "no daemon is named",
    "retex push p.rules": "no daemon is named",
    "retex status --server=here": "--server takes the daemon's HOST:PORT, not 'here'",
    "retex status --server=:1": "--server takes the daemon's HOST:PORT",
    "retex status --server=here:0": "--server takes the daemon's HOST:PORT",
    "retex status --server=here:65536": "--server takes the daemon's HOST:PORT",
    "retex push d.facts --batch=0": "--batch takes a number of lines from 1",
    "retex push d.facts --output=all": "--output takes one of deltas",
    "retex run p.rules --dry-run": "it is a flag of 'load', 'unload', 'push' and 'settle'",
    "retex query 'a(?x)' p.rules --tls": "--tls is for a query of a daemon",
    "retex query 'a(?x)' --server=here --stats": "--stats is for a query of files",
    "retex query 'a(?x)' p.rules --at=noon": "on files, --at takes the number of a commit, not 'noon'",
    "retex query 'a(?x)' p.rules --since=-1": "on files, --since takes the number of a commit",
    "retex query 'a(?x)' p.rules --since=0 --first": "--first does not go with --since",
    "retex query 'a(?x)' p.rules --since=0 --format=csv": "its --format is text",
    "retex query 'a(?x)' p.rules --format=xml": "--format takes one of text, json, csv",
    "retex run p.rules day.rdfp": "--changes=day.rdfp",
    "retex status -- 1": "'status' takes no arguments after '--'",
    "retex query 'a(?x)' --server=here -- 1": "arguments after '--' are for a query of files",
    "retex run p.rules --threads=1025": "--threads takes a whole number from 1 to 1024",
    "retex run p.rules --const=size": "--const takes NAME=VALUE",
    "retex run p.rules --const=size=": "--const takes NAME=VALUE",
    "retex run p.rules --const=a=1,": "--const takes NAME=VALUE",
    "retex run p.rules --const=a=1,a=2": "with each name once",
    "retex run p.rules --const=a=[1,2": "all brackets and quotes closed",
    "retex-viz": "no input file",
    "retex-viz p.rules --rule=s": "no rule is named 's'",
    "retex-viz p.rules --server=here": "--server does not go with files",
    "retex-viz p.rules --tls": "--tls is for the network of a daemon",
    "retex-viz --server=here --stats": "--stats is for the network of files",
    "retex-viz p.rules --format=png": "--format takes one of text, dot",
    "retex-viz p.rules --output=all": "unknown flag '--output'",
}


class UsageTest(ProgramTest):
    def test_wrong_calls(self) -> None:
        self.write("p.rules", "@relation a(x) .\n[r: -> a(1)]\n")
        for call, message in WRONG_CALLS.items():
            with self.subTest(call):
                done = run_in(self.folder, *shlex.split(call))
                self.assertEqual((done.returncode, done.stdout), (2, ""))
                self.assertIn(message, done.stderr)
                self.assertEqual(len(done.stderr.splitlines()), 2)
