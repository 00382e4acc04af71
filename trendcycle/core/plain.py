"""Settings as JSON can hold them, and the same in every run of a script."""

import json
import re
from collections.abc import Callable
from typing import Any

# In the usual text of a function or an object. It changes from one run to the next.
ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")
_SCALARS = (str, int, float, type(None))


def plain(value: Any, describe: Callable[[Any], str] = repr) -> Any:
    """Return a value made of dicts, lists, numbers and text. Any other object is described."""

    def text(item: Any) -> str:
        if isinstance(item, set | frozenset) and not all(isinstance(x, int | float) for x in item):
            # The order of a set of strings changes from one run to the next, too.
            return "{" + ", ".join(sorted(map(text, item))) + "}"
        return ADDRESS.sub("", describe(item))

    def with_plain_keys(node: Any) -> Any:
        if isinstance(node, dict):
            keys = (key if isinstance(key, _SCALARS) else text(key) for key in node)
            return dict(zip(keys, map(with_plain_keys, node.values()), strict=True))
        return list(map(with_plain_keys, node)) if isinstance(node, list | tuple) else node

    return json.loads(json.dumps(with_plain_keys(value), default=text))
