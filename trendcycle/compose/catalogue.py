"""The names in each config group. It imports nothing heavy, so that listing is instant."""

from functools import cache
from pathlib import Path

from trendcycle.core.errors import SettingError
from trendcycle.core.messages import tell

BUILT_IN = Path(__file__).parents[1] / "conf"
COMPONENT_GROUPS = ("dgp", "filters", "metrics")
GROUPS = ("experiment", *COMPONENT_GROUPS)
DEFAULT_EXPERIMENT = "hodrick_2020"
# These processes are the user's own model or draws, and cannot be made without them.
EXTERNAL_PROCESSES = ("state_space", "stored")
# The metrics of an experiment that names none.
USUAL_METRICS = ("volatility", "accuracy")


def config_folder(config_dir: object) -> Path | None:
    if config_dir is None:
        return None
    folder = Path(str(config_dir)).expanduser().resolve()
    if not any((folder / group).is_dir() for group in GROUPS):
        wanted = ", ".join(f"{group}/" for group in GROUPS)
        raise SettingError("config_dir", f"{config_dir} is not a folder with any of {wanted}")
    return folder


def options(group: str, config_dir: Path | None = None) -> dict[str, Path]:
    """Return each name's file. A user's file wins, so that a new built-in name breaks nobody."""
    folders = [BUILT_IN, config_dir] if config_dir else [BUILT_IN]
    return {path.stem: path for at in folders for path in sorted((at / group).glob("*.yaml"))}


def users_names(group: str, config_dir: Path | None) -> set[str]:
    """Return the names in a group whose file is the user's."""
    found = options(group, config_dir).items()
    return {name for name, path in found if path.parent != BUILT_IN / group}


@cache
def note_if_shadowing(file: Path) -> None:
    """Say, once in a process, that a user's file is used in place of a built-in one."""
    built_in = BUILT_IN / file.parent.name / file.name
    if file != built_in and built_in.is_file():
        tell(f"Note: {file.stem} is your {file}, not the built-in; rename it to use both.")


def description(path: Path) -> str:
    """Return the comment that opens a file, after any `# @package` line."""
    lines = path.read_text("utf-8-sig", errors="replace").splitlines()
    first = next((line for line in lines if "@package" not in line), "")
    return first.lstrip("# ") if first.startswith("#") else ""
