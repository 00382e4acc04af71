"""Monte Carlo tests of the filters that split a series into trend and cycle.

The names in `__all__` are the public interface. The submodules are private.
"""

import importlib as _importlib
import typing as _typing

if _typing.TYPE_CHECKING:
    from trendcycle.commands.decompose import decompose
    from trendcycle.commands.decomposed import Decomposed
    from trendcycle.commands.load import load
    from trendcycle.commands.moments import moments
    from trendcycle.commands.recommend import recommend
    from trendcycle.commands.recommendation import Recommendation
    from trendcycle.commands.run import run
    from trendcycle.commands.theory import theory
    from trendcycle.core.errors import TrendcycleError
    from trendcycle.report.theory import Theory
    from trendcycle.runners.result import Result

__version__ = "0.1.0"
__all__ = [
    "Decomposed",
    "Recommendation",
    "Result",
    "Theory",
    "TrendcycleError",
    "decompose",
    "load",
    "moments",
    "recommend",
    "run",
    "theory",
]

# Each is imported on first use, so that the command line starts at once. A function lives in the
# command of its name.
_CLASS_HOMES = {
    "Decomposed": "commands.decomposed",
    "Recommendation": "commands.recommendation",
    "Result": "runners.result",
    "Theory": "report.theory",
    "TrendcycleError": "core.errors",
}


def __getattr__(name: str) -> _typing.Any:
    if name not in __all__:
        raise AttributeError(f"module 'trendcycle' has no attribute {name!r}")
    home = _CLASS_HOMES.get(name, f"commands.{name}")
    return getattr(_importlib.import_module(f"trendcycle.{home}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
