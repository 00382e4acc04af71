"""`trendcycle list`."""

from pathlib import Path

from trendcycle.cli import list_runs
from trendcycle.cli.arguments import Arguments
from trendcycle.cli.console import paragraph, row
from trendcycle.cli.settings import settings_in, typed_values
from trendcycle.compose.catalogue import GROUPS, config_folder, description, options
from trendcycle.compose.guesses import settings_meant
from trendcycle.core.errors import SettingError, suggest

_COLUMN = 25


def main(arguments: Arguments) -> None:
    if arguments.subject == "runs":
        list_runs.main(arguments.overrides)
        return
    # Hydra's parser would take longer to import than all the rest.
    typed = typed_values(arguments.overrides)
    config_dir = config_folder(typed.pop("config_dir", None))
    for key in typed:
        raise SettingError(key, "no such setting; list takes only config_dir")
    words = [word for word in (arguments.subject, *arguments.overrides) if word and "=" not in word]
    groups = [words.pop(0)] if words and words[0] in GROUPS else list(GROUPS)
    entries = {group: options(group, config_dir) for group in groups}
    names = [name for found in entries.values() for name in found]
    for word in words:
        if word not in names:
            raise _unknown(word, names, groups)
    for group, found in entries.items():
        shown = {name: path for name, path in found.items() if not words or name in words}
        if shown:
            print(*_group_lines(group, shown, in_full=bool(arguments.subject)), sep="\n")
    if not arguments.subject:
        print("\nFor their settings: trendcycle list filters, or trendcycle list hp")
        print("For stored results: trendcycle list runs")


def topics(config_dir: Path | None) -> list[str]:
    """What may follow `list`."""
    return [*GROUPS, "runs", *(name for group in GROUPS for name in options(group, config_dir))]


def _unknown(word: str, names: list[str], groups: list[str]) -> SettingError:
    if len(groups) == 1:
        return SettingError(word, f"is not among the {groups[0]}; {suggest(word, names)}")
    known = [*GROUPS, "runs"]
    hint = suggest(next(iter(settings_meant(word, GROUPS)), word), [*known, *names])
    if not hint.startswith("did you mean"):
        hint = suggest(word, known)
    return SettingError(word, f"no such group or name; {hint}")


def _group_lines(group: str, entries: dict[str, Path], in_full: bool) -> list[str]:
    lines, example = [group], ""
    for name, path in entries.items():
        lines += row(name, description(path), 2, _COLUMN)
        if in_full:
            lines += _setting_lines(path)
            for key, setting in settings_in(path).items():
                if not example and setting.default.replace(".", "").isalnum():
                    example = f"{group}.{name}.{key}={setting.default}"
    if example and group != "experiment":
        lines += ["", *paragraph(f"A setting is typed as {example}", hanging=2)]
    return lines


def _setting_lines(path: Path) -> list[str]:
    lines = []
    for line in path.read_text("utf-8", errors="replace").splitlines():
        if line.strip() and not line.lstrip().startswith(("#", "_target_")):
            setting, _, comment = line.partition(" # ")
            depth = min(len(setting) - len(setting.lstrip()), 16)
            lines += row(setting, comment, 6 + depth, _COLUMN + 4)
    return lines
