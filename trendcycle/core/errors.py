"""Errors that users can fix. The command line prints them on one line, without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches

RESUME = "Finished blocks are stored; run the same command again to continue"


class TrendcycleError(Exception):
    """Bad settings, bad data or an unusable result folder. The message says what to change."""


class SettingError(TrendcycleError, ValueError):
    """A setting is unknown or has an unusable value."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(key, problem)
        self.key = key
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.key}: {self.problem}"

    def under(self, prefix: str) -> "SettingError":
        """The same error with the key as users type it: `lamb` becomes `filters.hp.lamb`."""
        return SettingError(".".join(filter(None, (prefix, self.key))), self.problem)


class DataError(TrendcycleError, ValueError):
    """A file or a series cannot be read or filtered as it is."""


class StoreError(TrendcycleError):
    """A result folder cannot be read or written."""


class MachineError(TrendcycleError):
    """A computation met a fault of the machine, which says nothing of the series it was given."""

    def __str__(self) -> str:
        return (
            f"stopped by {self.args[0]}. That is no fault of a replication, so it is not stored "
            "as one: mend it and run the same command again"
        )


def suggest(word: str, choices: Iterable[str], most: int | None = None) -> str:
    """Return the end of an error message: the nearest valid word, or else up to `most` of them."""
    known = list(choices)
    by_lower_case = {choice.lower(): choice for choice in known}
    if nearest := get_close_matches(word.lower(), by_lower_case, n=1):
        return f"did you mean {by_lower_case[nearest[0]]}?"
    if most is not None and len(known) > most:
        known[most - 1 :] = [f"{known[most - 1]} and {len(known) - most:,} more"]
    return f"choose from {', '.join(known)}" if known else "there is none to choose from"
