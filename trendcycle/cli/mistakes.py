"""Errors for a command or a flag that does not exist, with what to type instead."""

import shlex
from difflib import get_close_matches
from pathlib import Path

from trendcycle.cli.commands import COMMANDS
from trendcycle.cli.settings import settings_of
from trendcycle.compose.catalogue import COMPONENT_GROUPS
from trendcycle.compose.guesses import settings_meant
from trendcycle.core.errors import SettingError, TrendcycleError, suggest

_COMMAND_GUESSES = {
    "sweep": "run -m",
    "simulate": "run",
    "filter": "decompose",
    "detrend": "decompose",
    "compare": "report",
    "download": "data",
    "runs": "list runs",
    "ls": "list",
    "version": "--version",
    "-v": "--version",
}
_FLAG_ADVICE = {
    "m": "only trendcycle run sweeps",
    "multirun": "only trendcycle run sweeps",
    "version": "write trendcycle --version",
    "shell_completion": "see trendcycle help completion",
    "sc": "see trendcycle help completion",
}


def unknown_command(words: list[str]) -> SettingError:
    name, *rest = words
    if name.lower() in _COMMAND_GUESSES:
        meant = [*_COMMAND_GUESSES[name.lower()].split(), *rest]
    elif named := [word for word in rest if word in COMMANDS]:
        rest.remove(named[0])
        meant = [named[0], name, *rest]
    elif "=" in name or name in ("-m", "--multirun"):
        meant = ["run", *words]
    elif Path(name).suffix:
        meant = ["decompose", *words]
    else:
        return SettingError(name, f"no such command; {suggest(name, COMMANDS)}")
    return SettingError(name, f"no such command; write {shlex.join(['trendcycle', *meant])}")


def unknown_flag(name: str, flag: str, words: list[str]) -> TrendcycleError:
    """For `--seed 3` or `--seed=3` among the words of the command `name`."""
    word, equals, value = flag.partition("=")
    following = words[words.index(flag) + 1 :] if flag in words else []
    if not equals and following and _is_value(following[0]):
        value = following[0]
    if advice := _flag_advice(name, word.lstrip("-").replace("-", "_"), value):
        return SettingError(word, f"no such option; {advice}")
    rule = "settings are written as key=value; " if COMMANDS[name].configs else ""
    return TrendcycleError(f"unrecognized arguments: {flag}; {rule}see trendcycle {name} --help")


def _is_value(word: str) -> bool:
    return "=" not in word and (not word.startswith("-") or word[1:2].isdigit())


def _flag_advice(name: str, key: str, value: str) -> str:
    settings = settings_of(COMMANDS[name])
    if key in _FLAG_ADVICE:
        return _FLAG_ADVICE[key]
    if key in ("dry_run", "info") and settings:
        return "write --cfg job"
    if key in ("log", "logs") and "transform" in settings:
        return "write transform=log"
    if key in ("lamb", "lambda") and "filters" in settings:
        meant = ["filters.hp.lamb"]
    elif key in settings or key.partition(".")[0] in settings.keys() & COMPONENT_GROUPS:
        meant = [key]
    else:
        meant = settings_meant(key, settings) or get_close_matches(key, settings, 1, 0.75)
    if not meant:
        return "write experiment=NAME with trendcycle run" if key in ("config_name", "cn") else ""
    if meant == ["experiment"]:
        value = Path(value).stem
    elif meant[0] in settings and settings[meant[0]].default in ("true", "false"):
        value = value if value in ("true", "false") else "true"
    return "write " + " or ".join(shlex.quote(f"{each}={value or 'VALUE'}") for each in meant)
