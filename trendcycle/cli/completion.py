"""`trendcycle completion`: a script that has the shell ask `trendcycle __complete` at each Tab."""

import re
from contextlib import suppress
from pathlib import Path

from trendcycle.cli.arguments import Arguments
from trendcycle.cli.commands import COMMANDS, Command
from trendcycle.cli.list_options import topics
from trendcycle.cli.settings import settings_in, settings_of, typed_values
from trendcycle.compose.catalogue import COMPONENT_GROUPS, GROUPS, config_folder, options
from trendcycle.core.errors import SettingError, TrendcycleError, suggest
from trendcycle.core.frequency import PER_YEAR

# Where there is no candidate, each script leaves the shell to complete a file's name. A candidate
# that ends in = or a dot, or is inside a list, gets no space after it.
SCRIPTS = {
    "bash": r"""
_trendcycle() {
    local line=${COMP_LINE:0:COMP_POINT} words word candidate
    read -ra words <<< "$line"
    [[ $line == *[[:space:]] ]] && words+=("")
    word=${words[${#words[@]}-1]//[\'\"]/}
    COMPREPLY=()
    while IFS= read -r candidate; do
        candidate=${candidate%$'\r'}
        [[ $candidate == *[=.] || $candidate == *\[* ]] || candidate+=" "
        # Bash replaces only what follows the last = of the word.
        COMPREPLY+=("${candidate#"${word%"$2"}"}")
    done < <("${1/#\~/$HOME}" __complete "${words[@]:1}" 2> /dev/null)
    (( ${#COMPREPLY[@]} )) || compopt +o nospace 2> /dev/null
}
complete -o nospace -o default -F _trendcycle trendcycle
""",
    "zsh": r"""
_trendcycle() {
    local -a found typed
    typed=("${(@)words[2,CURRENT-1]}" "$PREFIX")
    found=(${(f)"$(${~words[1]} __complete "${typed[@]}" 2> /dev/null)"})
    if (( $#found )); then
        compadd -S '' -- ${(M)found:#(*[=.]|*\[*)}
        compadd -- ${found:#(*[=.]|*\[*)}
    else
        compset -P 1 '*='
        _files
    fi
    return 0
}
(( $+functions[compdef] )) || { autoload -Uz compinit && compinit }
compdef _trendcycle trendcycle
""",
    "fish": r"""
function __trendcycle_complete
    set -l words (commandline -opc)
    set -l word (commandline -ct)
    $words[1] __complete $words[2..] "$word" 2> /dev/null | string match '*'
end
complete -c trendcycle -f -a '(__trendcycle_complete)'
complete -c trendcycle -F -n 'not __trendcycle_complete > /dev/null'
""",
}
CHOICES = {
    "frequency": tuple(PER_YEAR),
    "resample": tuple(PER_YEAR),
    "transform": ("none", "log"),
    "aggregate": ("mean", "last"),
    "date_order": ("dmy", "mdy"),
    "decimal": ("point", "comma"),
    "targets": ("components", "forecast"),
    "shocks": ("normal", "student_t", "resampled"),
    "backend": ("threading", "loky", "dask"),
}


def main(arguments: Arguments) -> None:
    for word in arguments.overrides:
        raise SettingError(word, "completion takes only the name of a shell")
    if arguments.subject not in SCRIPTS:
        raise SettingError(
            arguments.subject, f"no script for it; {suggest(arguments.subject, SCRIPTS)}"
        )
    print(SCRIPTS[arguments.subject].strip())


def candidates(words: list[str]) -> list[str]:
    """What the last of the words after `trendcycle` may become."""
    *before, word = [re.sub(r"['\"\\]", "", word) for word in words or [""]]
    if not before:
        found = ["--help", "--version"] if word.startswith("-") else list(COMMANDS)
    elif before[0] in COMMANDS:
        found = _for_command(before[0], before[1:], word)
    else:
        found = []
    return [each for each in dict.fromkeys(found) if each.startswith(word)]


def _for_command(name: str, before: list[str], word: str) -> list[str]:
    command, config_dir = COMMANDS[name], None
    with suppress(TrendcycleError):
        config_dir = config_folder(typed_values(before).get("config_dir"))
    plain = [each for each in before if "=" not in each and not each.startswith("-")]
    if before[-1:] in (["--cfg"], ["-c"]):
        return ["job"]
    if word.startswith("-"):
        return re.findall(r"--?\w+", " ".join(command.flags))
    if name == "completion":
        return [] if plain else list(SCRIPTS)
    if name == "help":
        return [] if plain else [*COMMANDS, *(topics(config_dir) if word else ())]
    if name == "list":
        if plain:
            return list(options(plain[0], config_dir)) if plain[0] in GROUPS else []
        return topics(config_dir) if word else [*GROUPS, "runs"]
    if "=" in word:
        return _values(command, word, config_dir)
    # A file or a folder comes first, and a command that takes two may be given a second.
    if len(plain) < len(command.subject.split()) and (not plain or not word or "/" in word):
        return []
    return _keys(command, word, config_dir)


def _keys(command: Command, word: str, config_dir: Path | None) -> list[str]:
    settings = settings_of(command)
    groups = [group for group in COMPONENT_GROUPS if group in settings]
    group, *path = word.split(".")
    if word.startswith(("+", "~")):
        return [f"{word[0]}{group}=" for group in groups]
    if group not in groups or not path:
        return [f"{key}=" for key in settings]
    entries = options(group, config_dir)
    if len(path) == 1:
        return [f"{group}.{name}." for name, file in entries.items() if settings_in(file)]
    keys = settings_in(entries[path[0]]) if path[0] in entries else {}
    return [f"{group}.{path[0]}.{key}=" for key in keys]


def _values(command: Command, word: str, config_dir: Path | None) -> list[str]:
    key, settings = word.partition("=")[0].lstrip("+~"), settings_of(command)
    if key not in settings:
        return []
    if key in GROUPS or key == "baseline":
        values = tuple(options(key if key in GROUPS else "filters", config_dir))
    elif settings[key].default in ("true", "false"):
        values = ("true", "false")
    else:
        values = CHOICES.get(key, ())
    # In a list or a sweep, the last item is completed.
    start = word[: max(map(word.rfind, "=[,")) + 1]
    return [start + value for value in values]
