"""The names in each config group. It imports nothing heavy, so that listing is instant."""

from pathlib import Path

from trendcycle.core.errors import SettingError

BUILT_IN = Path(__file__).parents[1] / "conf"
COMPONENT_GROUPS = ("dgp", "filters", "metrics")
GROUPS = ("experiment", *COMPONENT_GROUPS)
DEFAULT_EXPERIMENT = "hodrick_2020"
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
    """Each name's file. A user's file may not take a built-in name, whose meaning is fixed."""
    found = {path.stem: path for path in sorted((BUILT_IN / group).glob("*.yaml"))}
    for path in sorted((config_dir / group).glob("*.yaml")) if config_dir else ():
        if found.setdefault(path.stem, path) != path:
            raise SettingError("config_dir", f"{path} has the name of a built-in; rename the file")
    return found


def description(path: Path) -> str:
    """Return the comment that opens a file, after any `# @package` line."""
    lines = path.read_text("utf-8-sig", errors="replace").splitlines()
    first = next((line for line in lines if "@package" not in line), "")
    return first.lstrip("# ") if first.startswith("#") else ""
