"""Commands that carry on from a recommendation. Each works as it stands."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from trendcycle.advice.choose import Advice
from trendcycle.advice.fitted_process import FITTED
from trendcycle.advice.gap import MODEL
from trendcycle.advice.screen import Screened
from trendcycle.compose.overrides import Overrides
from trendcycle.compose.text import command_line, escaped_texts

_RACE_REPLICATIONS = 200


def next_steps(
    advice: Advice, folder: Path, data: str, settings: Mapping[str, Any]
) -> list[tuple[str, str]]:
    """Each purpose with its command. `data` and `settings` read the series as it was filtered."""
    plain = {key: value for key, value in settings.items() if not key.startswith("indicator")}
    steps = []
    uses: dict[str, list[str]] = {}
    for use, candidate in advice.closest.items():
        if candidate.overrides is not None:
            command = _command("decompose", [data], plain | candidate.overrides)
            uses.setdefault(command, []).append(use)
    for command, names in uses.items():
        steps.append((f"The closest standard filter in {' and in '.join(names)}", command))
    model = advice.choice["history"]
    if model.entry["use"] == MODEL and model.overrides is not None:
        revisions = _command("revisions", [data], {**settings, "filters": MODEL, **model.overrides})
        steps.append(("How far past gaps were revised", revisions))
    race = _command("run", [], {"config_dir": str(folder), "experiment": FITTED})
    return [*steps, ("Race filters on the fitted model; +filters=NAME adds one", race)]


def race_settings(advice: Advice, series: Screened) -> dict[str, Any]:
    """Of the experiment that a recommendation writes."""
    model = advice.choice["history"]
    own = model.changes if model.entry["use"] == MODEL else {}
    # Hamilton's filter, which users expect there, needs three years to start.
    filters: dict[str, Any] = {MODEL: own, "hp": {}, "hamilton": {}}
    for use, candidate in advice.closest.items():
        if candidate.is_built_in and not candidate.is_usual:
            entry = {"use": candidate.entry["use"], **candidate.changes}
            if entry not in filters.values():
                filters[f"{entry['use']}_{use.replace(' ', '_')}"] = entry
    return {
        "filters": filters,
        "metrics": ["accuracy", "real_time"],
        "targets": ["components"],
        "n_obs": len(series.y),
        "frequency": series.frequency,
        "replications": _RACE_REPLICATIONS,
        "skip_first": advice.window.start,
        "skip_last": len(series.y) - advice.window.stop,
    }


def _command(name: str, subject: list[str], settings: Mapping[str, Any]) -> str:
    return command_line([name, *subject], Overrides(escaped_texts(settings)))
