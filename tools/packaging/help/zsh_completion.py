"""A program's help as a completion function of zsh."""

import re
import shlex

from help_text import Flag, Help

ACTIONS = {"FILE": "_files", "FOLDER": "_files -/"}


def first_sentence(description: list[str]) -> str:
    return re.split(r"\.(?: |$)", " ".join(line.strip() for line in description))[0]


def specification(flag: Flag) -> str:
    # The description of a flag with choices is a list of them.
    meaning = flag.value if flag.choices else re.sub(r"([][\\])", r"\\\1", first_sentence(flag.description))
    if not flag.value:
        return f"{flag.name}[{meaning}]"
    action = f"({' '.join(flag.choices)})" if flag.choices else ACTIONS.get(flag.value, " ")
    return f"{flag.name}=-[{meaning}]:{flag.value}:{action}"


def arguments(flags: list[Flag]) -> str:
    words = [*map(specification, flags), "--help[Print the help]", "--version[Print the version]", "*:file:_files"]
    return " \\\n    ".join(["_arguments", *map(shlex.quote, words)])


def zsh_completion(text: Help) -> str:
    lines = [f"#compdef {text.program}", "# Generated from the program's help."]
    if not text.has_commands:
        return "\n".join([*lines, arguments(text.flags), ""])
    commands = [shlex.quote(f"{usage.command}:{first_sentence(usage.description)}") for usage in text.usages]
    lines += ["local -a commands=(", *(f"  {command}" for command in commands), ")",
              "if ((CURRENT == 2)) && [[ $PREFIX != -* ]]; then", "  _describe command commands", "  return", "fi",
              "case $words[2] in"]
    lines += [f"  {usage.command}) {arguments(text.flags_of(usage.command))} ;;" for usage in text.usages]
    return "\n".join([*lines, f"  *) {arguments(text.flags)} ;;", "esac", ""])
