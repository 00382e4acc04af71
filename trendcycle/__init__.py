"""Monte Carlo tests of the filters that split a series into trend and cycle.

The names in `__all__` are the public interface. The submodules are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from trendcycle.commands.run import run
    from trendcycle.core.errors import TrendcycleError
    from trendcycle.runners.result import Result, load

__version__ = "0.1.0"
__all__ = ["Result", "TrendcycleError", "load", "run"]

# Imported on first use, so that the command line starts at once.
_HOMES = {
    "Result": "runners.result",
    "TrendcycleError": "core.errors",
    "decompose": "commands.decompose",
    "load": "runners.result",
    "moments": "commands.moments",
    "theory": "commands.theory",
    "run": "commands.run",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'trendcycle' has no attribute {name!r}")
    return getattr(import_module(f"trendcycle.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
