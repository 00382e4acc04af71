"""`trendcycle.load`."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from trendcycle.runners.folder import finished_manifest
from trendcycle.runners.result import Result, load_study

if TYPE_CHECKING:
    from trendcycle.commands.recommendation import Recommendation


def load(path: str | PathLike[str]) -> "Result | Recommendation":
    """Open the folder of a study or a recommendation. Nothing that it names is imported or run."""
    folder = Path(path).expanduser()
    manifest = finished_manifest(folder)
    if manifest.get("kind") != "recommendation":
        return load_study(folder)
    from trendcycle.commands.recommendation import Recommendation

    return Recommendation._load(folder, manifest)
