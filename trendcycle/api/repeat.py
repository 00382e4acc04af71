"""The part of a study's page that says how to run it again."""

from collections.abc import Iterator
from typing import Any

from omegaconf import MISSING

from trendcycle.compose.catalogue import COMPONENT_GROUPS
from trendcycle.compose.overrides import SWEEP_CELLS
from trendcycle.compose.record import external_sources, repeatable_config
from trendcycle.compose.text import PLACEHOLDER, config_text
from trendcycle.report.formats.html import Block, Code
from trendcycle.report.words import joined
from trendcycle.store.folder import CONFIG, Manifest

_EXPERIMENT = "conf/experiment/repeat.yaml"
_COMMAND = "trendcycle run config_dir=conf experiment=repeat"


def how_to_repeat(manifest: Manifest) -> list[Block]:
    """Return a command that runs as it is printed, after whatever must be saved first."""
    config = repeatable_config(manifest)
    steps = [
        f"Save the settings below as {_EXPERIMENT}. They are also in the folder's {CONFIG}.",
        *dict.fromkeys(_to_supply(config)),
    ]
    saved: list[Block] = [" ".join([*steps, "Then run:"]), Code(_COMMAND)]
    if PLACEHOLDER in manifest["command"]:
        blocks = [
            "This study was given Python objects, which a command cannot hold.",
            *saved,
        ]
    elif manifest["config_dir"]:
        needs = f"This command needs your files in {manifest['config_dir']}."
        blocks = [Code(manifest["command"]), f"{needs} The next way needs only your code.", *saved]
    else:
        blocks = [Code(manifest["command"])]
    if files := dict.fromkeys(file for _, file, _ in external_sources(manifest) if file):
        blocks.append(f"The study reads {joined(list(files))}.")
    versions = ", ".join(f"{name} {number}" for name, number in manifest["versions"].items())
    return [*blocks, f"Run with {versions}.", Code(config_text(config), folded_as="Every setting")]


def _to_supply(config: dict[str, Any]) -> Iterator[str]:
    """Yield a sentence for each function or value that the settings cannot hold."""
    for cell in (config, *config.get(SWEEP_CELLS, ())):
        for group in COMPONENT_GROUPS:
            for label, entry in cell.get(group, {}).items():
                module, _, name = entry.get("_target_", "trendcycle.").rpartition(".")
                if module in ("", "__main__"):
                    yield (
                        f"Save the function behind {label} in conf/my_code.py, and set the "
                        f"_target_ of {group}.{label} to my_code.{name if module else 'ITS_NAME'}."
                    )
                elif module.partition(".")[0] != "trendcycle":
                    yield f"Put your module {module} in conf/, unless it is installed."
                for key, value in entry.items():
                    if value == MISSING and key != "_target_":
                        yield f"Replace the ??? of {group}.{label}.{key} with its value."
