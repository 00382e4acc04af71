"""Pieces of messages: users' text made safe for one line, and settings that can be pasted."""

import re
import shlex
import sys
from collections.abc import Collection, Sequence
from difflib import get_close_matches

from trendcycle.core.errors import SettingError

# Unquoted, the override grammar reads these words as something other than text.
_RESERVED = {"null", "true", "false", "inf", "nan"}


def setting(key: str, *values: str) -> str:
    """`key=value`, or `key=[a,b]`, quoted so that a shell and then Hydra give the values back."""
    return shlex.quote(override(key, *values))


def override(key: str, *values: str) -> str:
    """Return the word that Hydra reads as this key with these values, which are text."""
    items = ",".join(map(_as_word, values))
    return f"{key}={items}" if len(values) == 1 else f"{key}=[{items}]"


def _as_word(value: str) -> str:
    if re.fullmatch(r"[A-Za-z][\w/.-]*", value, re.ASCII) and value.lower() not in _RESERVED:
        return value
    return quoted(escaped(value))


def escaped(text: str) -> str:
    """Return text in which Hydra finds no interpolation."""
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", text)


def quoted(text: str) -> str:
    """Return text in the quotes of Hydra's override grammar."""
    inner = re.sub(r'(\\*)("|\Z)', lambda m: m[1] * 2 + (m[2] and '\\"'), text)
    return f'"{inner}"'


def tell(note: str) -> None:
    """Print a note beside a command's output. A script's warning filters cannot hide it."""
    print(note, file=sys.stderr)


def one_line(text: object) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in str(text)).split())


def brief(text: object) -> str:
    line = one_line(text)
    return line if len(line) <= 40 else f"{line[:39]}…"


def listing(names: Sequence[object], most: int = 4) -> str:
    shown = ", ".join(map(brief, names[:most]))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _alike(word: str, names: Collection[str]) -> list[str]:
    folded = one_line(word).casefold()
    return [word] if word in names else [name for name in names if name.casefold() == folded]


def spelt(word: str, names: Collection[str]) -> str | None:
    """Return the name that a word means, if any. Case matters only where names differ in it."""
    alike = _alike(word, names)
    return alike[0] if len(alike) == 1 else None


def find_name(word: str, names: Sequence[str], key: str) -> str:
    """Return the name as `spelt` does, or raise an error for the setting `key` with a guess."""
    if (found := spelt(word, names)) is not None:
        return found
    folded = one_line(word).casefold()
    near = _alike(word, names) or [name for name in names if folded in name.casefold()]
    near = near or get_close_matches(word, names, n=1)
    advice = (
        f"did you mean {setting(key, near[0])}?" if near else f"choose from {listing(names, 8)}"
    )
    raise SettingError(key, f"found no '{brief(word)}'; {advice}")
