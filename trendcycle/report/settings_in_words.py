"""Settings as sentences, for notes that go into a paper as they are."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from trendcycle.report.records import value_label
from trendcycle.report.words import joined, setting_phrase

_MOST_VALUES = 12
_LONGEST_VALUE = 60


def settings_sentence(
    shown: str, built_in: str | None, settings: Mapping[str, Sequence[Any]], frequency: str
) -> str:
    """Return a sentence such as "For hp, the smoothing parameter λ is 400 or 1600."

    Only a `built_in`, given by name, has its keys put into words. A user's may mean anything.
    """
    clauses = []
    for key, values in settings.items():
        phrase = setting_phrase(built_in, key, frequency) if built_in else key
        words, _, unit = phrase.removesuffix(")").partition(" (")
        if phrase == key:
            words = f"the setting {key}"
        else:
            words = f"the {words if words.startswith('SD') else words[0].lower() + words[1:]}"
        verb = "are" if words.endswith(("coefficients", "leads and lags")) else "is"
        has_unit = unit and all(isinstance(value, int | float | list) for value in values)
        after = (unit if unit.startswith("%") else f" {unit}") if has_unit else ""
        clauses.append(f"{words} {verb} {either(values)}{after}")
    return f"For {shown}, {joined(clauses, _MOST_VALUES)}."


def either(values: Iterable[Any]) -> str:
    """Return values as in "400, 1600 or 6400"."""
    *others, last = list(map(_in_words, values))
    if len(others) >= _MOST_VALUES:
        return f"one of {len(others) + 1} values from {others[0]} to {last}"
    return f"{', '.join(others)} or {last}" if others else last


def _in_words(value: Any) -> str:
    if isinstance(value, list):
        text = f"({', '.join(map(_in_words, value))})"
    elif value is None or isinstance(value, bool):
        text = {None: "not set", True: "on", False: "off"}[value]
    elif isinstance(value, float) and not value.is_integer():
        text = f"{value:.6g}"
    else:
        text = value_label(value)
    return text if len(text) <= _LONGEST_VALUE else "too long to give here"
