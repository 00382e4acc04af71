"""From the arguments of `run` and `simulate` to overrides."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from trendcycle.compose.overrides import Overrides, parse

# A name, a function, a mapping from labels to functions or settings, or a list of these.
Selection = str | Callable[..., Any] | Mapping[str, Any] | Sequence[Any]


class _Default:
    def __repr__(self) -> str:
        return "<default>"


# Leaves a setting to the experiment. None cannot, since it is a value of some settings.
DEFAULT: Any = _Default()


def gather(words: Sequence[str | Mapping[str, Any]], keywords: Mapping[str, Any]) -> Overrides:
    """The later wins. `sweep` may be a keyword or, as in a stored config.yaml, in a mapping."""
    given = parse(words)
    given.update({key: value for key, value in keywords.items() if value is not DEFAULT})
    return given
