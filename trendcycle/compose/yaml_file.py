"""Reads one config file, and refuses one that would exhaust the stack or the memory."""

from pathlib import Path
from typing import Any, cast

import yaml
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from trendcycle.compose.catalogue import BUILT_IN
from trendcycle.core.errors import SettingError
from trendcycle.core.messages import one_line

DEEPEST = 20
# OmegaConf makes a copy for each alias, so a few lines of aliases can stand for billions of values.
MOST_REPEATED_VALUES = 20_000


def read_settings(file: Path) -> tuple[str, dict[str, Any]]:
    """Return a file's text and its settings, with interpolations left as they are written."""
    try:
        text = file.read_text("utf-8-sig")
        if not file.is_relative_to(BUILT_IN):
            _check_size(text)
        content = OmegaConf.to_container(OmegaConf.create(text))
    except UnicodeDecodeError:
        raise SettingError(str(file), "is not UTF-8 text; save it with that encoding") from None
    except (OmegaConfBaseException, yaml.YAMLError, OSError, ValueError) as error:
        problem = one_line(error).replace('in "<unicode string>", ', "at ")
        raise SettingError(str(file), problem[:200]) from None
    return text, cast(dict[str, Any], content)


def _check_size(text: str) -> None:
    """Raise a ValueError unless the text is a mapping of modest depth and size."""
    sizes: dict[str | None, int] = {}
    # For each list or mapping that is open: its anchor, and the count of values at its start.
    opened: list[tuple[str | None, int]] = []
    count = repeated = 0
    for event in yaml.parse(text, yaml.SafeLoader):
        is_value = isinstance(event, yaml.SequenceStartEvent) or getattr(event, "value", False)
        if is_value and not opened:
            raise ValueError("must hold `key: value` lines")
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, count))
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, start = opened.pop()
            sizes[anchor] = count - start
        elif isinstance(event, yaml.AliasEvent):
            if any(anchor == event.anchor for anchor, _ in opened):
                raise ValueError(f"the alias *{event.anchor} is inside its own anchor; remove it")
            count += sizes.get(event.anchor, 0)
            repeated += sizes.get(event.anchor, 0)
        count += 1
        if len(opened) > DEEPEST:
            raise ValueError(f"is nested over {DEEPEST} levels deep; check its brackets")
        if repeated > MOST_REPEATED_VALUES:
            raise ValueError(f"its aliases repeat over {MOST_REPEATED_VALUES:,} values; use fewer")
