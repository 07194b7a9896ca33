"""A program's help as a completion function of bash. It needs nothing from the package bash-completion."""

from string import Template

from help_text import Flag, Help


class Script(Template):
    delimiter = "%"


SCRIPT = Script("""\
# Completion of %program for bash, generated from its help.
%function() {
  local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} command='' flag='' offers other
  COMPREPLY=()
  # Bash makes three words of --flag=value.
  if [[ $word == = ]]; then
    flag=$before word=''
  elif [[ $before == = ]]; then
    flag=${COMP_WORDS[COMP_CWORD - 2]}
  fi
  for other in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    if [[ -z $command && " %commands " == *" $other "* ]]; then command=$other; fi
  done

  if [[ -n $flag ]]; then
    case $flag in
%values
    esac
  elif [[ $word == -* ]]; then
    case $command in
%flags
    esac
  else
    [[ -n $command ]] || offers='%commands'
    # With no reply, bash offers files.
    [[ -n ${offers-} ]] || return 0
  fi
  compopt +o default 2>/dev/null
  mapfile -t COMPREPLY < <(compgen -W "$offers" -- "$word")
  if [[ ${COMPREPLY[0]-} == *= ]]; then compopt -o nospace 2>/dev/null; fi
  return 0
}
complete -o default -F %function %program
""")


def value_case(flag: Flag) -> str:
    action = "return 0" if flag.value in ("FILE", "FOLDER") else f"offers='{' '.join(flag.choices)}'"
    return f"      {flag.name}) {action} ;;"


def flags_case(pattern: str, flags: list[Flag]) -> str:
    words = [flag.name + ("=" if flag.value else "") for flag in flags]
    return f"      {pattern}) offers='{' '.join([*words, '--help', '--version'])}' ;;"


def bash_completion(text: Help) -> str:
    commands = [usage.command for usage in text.usages if usage.command]
    values = [value_case(flag) for flag in text.flags if flag.value]
    flags = [flags_case(command, text.flags_of(command)) for command in commands]
    return SCRIPT.substitute(
        program=text.program,
        function="_" + text.program.replace("-", "_"),
        commands=" ".join(commands),
        values="\n".join([*values, "      *) offers='' ;;"]),
        flags="\n".join([*flags, flags_case("*", text.flags)]),
    )
