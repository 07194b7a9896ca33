"""The installed man pages and completions say what the programs' help says."""

import re
import subprocess

from outside import OutsideTest, installed, output_of

PROGRAMS = ("retex", "retex-viz", "retexd")
COMPLETE = """
source "$1"
COMP_WORDS=("${@:2}")
COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
read -r _ _ _ _ function _ < <(complete -p "$2")
"$function"
echo "${COMPREPLY[*]}"
"""


def help_of(program: str) -> str:
    return output_of(installed() / "bin" / program, "--help")


def flags_of(program: str) -> set[str]:
    return {*re.findall(r"^  (--[a-z-]+)", help_of(program), re.M), "--help", "--version"}


def bash_offers(*words: str) -> list[str]:
    """For the last word. The words are split as bash does, also at `=`."""
    script = installed() / "share" / "bash-completion" / "completions" / words[0]
    return output_of("bash", "-c", COMPLETE, "bash", script, *words).split()


class ManPageTest(OutsideTest):
    def page_of(self, program: str) -> str:
        done = subprocess.run(["man", "--warnings=w", "--manpath", installed() / "share" / "man", program],
                              env={"PATH": "/usr/bin:/bin", "LC_ALL": "C.UTF-8", "MANWIDTH": "100"},
                              capture_output=True, encoding="utf-8", check=False)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        return done.stdout

    def test_a_page_has_each_line_of_the_help(self) -> None:
        for program in PROGRAMS:
            page = " ".join(self.page_of(program).split())
            for line in help_of(program).splitlines():
                text = re.sub(r"^(Usage|Flags.*|Files|Examples|Exit status):|\.$", "", line)
                self.assertIn(" ".join(text.split()).rstrip("."), page)

    def test_a_program_that_another_becomes_has_the_page_of_that_one(self) -> None:
        for stand_in, program in (("retex-remote", "retex"), ("retex-cluster", "retex"),
                                  ("retex-viz-remote", "retex-viz")):
            self.assertEqual(self.page_of(stand_in), self.page_of(program))


class CompletionTest(OutsideTest):
    def test_bash_offers_every_flag(self) -> None:
        for program in PROGRAMS:
            self.assertEqual({flag.rstrip("=") for flag in bash_offers(program, "--")}, flags_of(program))

    def test_bash_offers_commands_and_their_own_flags(self) -> None:
        self.assertEqual(bash_offers("retex", "w"), ["why", "watch"])
        self.assertEqual(bash_offers("retex", "push", "--ba"), ["--batch="])
        self.assertEqual(bash_offers("retex", "run", "--ba"), [])

    def test_bash_offers_the_choices_of_a_flag(self) -> None:
        self.assertEqual(bash_offers("retex", "run", "--output", "=", "de"), ["derived", "deltas"])
        self.assertEqual(bash_offers("retex-viz", "--format", "="), ["text", "dot", "svg", "html"])
        self.assertEqual(bash_offers("retexd", "--keep", "="), ["all"])

    def test_zsh_gets_every_flag(self) -> None:
        show = '_arguments() { print -l -- "$@" }; complete() { source "$1" }; complete "$1"'
        for program in PROGRAMS:
            script = installed() / "share" / "zsh" / "vendor-completions" / f"_{program}"
            given = output_of("zsh", "-f", "-c", show, "zsh", script)
            self.assertEqual(set(re.findall(r"^--[a-z-]+", given, re.M)), flags_of(program))
