"""`trendcycle theory` and `trendcycle.theory`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from trendcycle.commands.arguments import Arguments
from trendcycle.commands.console import progress
from trendcycle.core.errors import SettingError
from trendcycle.report.save import save
from trendcycle.report.terminal import say, show
from trendcycle.report.theory import Theory
from trendcycle.report.theory_charts import theory_charts
from trendcycle.report.theory_tables import error_table, filter_table, moment_table
from trendcycle.runners.config import configure
from trendcycle.runners.engine import config_text
from trendcycle.runners.folder import refuse_result_folder
from trendcycle.runners.loader import command_defaults
from trendcycle.runners.overrides import Overrides, parse, settings_text
from trendcycle.runners.theory import Exact

# They shape only the command's tables and files.
_COMMAND_KEYS = {"filters", "out", "skip_first", "skip_last"}


def theory(filters: str | Callable[..., Any] = "hp", **settings: Any) -> Theory:
    """A linear filter's exact weights, gain and phase; with `dgp` or `model`, errors or moments.

    `filters` is one name or your own function. `n_obs`, `date`, `frequency`, `dgp`, `targets`,
    `model`, `lags`, `shifts` and `config_dir` are as in `trendcycle theory --help`; any other
    keyword is a setting of the filter.

        theory("hp", lamb=6400, date=-1).gain
        theory("bk", dgp={"clark": {"sigma_trend": 0.6}}).errors
        theory("hp", model={"transition": [[1]], "selection": [[1]], "design": [[1]]}).moments
    """
    own_keys = command_defaults("theory").keys() - _COMMAND_KEYS
    own = {key: settings.pop(key) for key in own_keys if settings.get(key) is not None}
    settings = {key: value for key, value in settings.items() if key not in own_keys}
    if isinstance(filters, str):
        entry = {filters: settings}
    elif callable(filters):
        name = getattr(getattr(filters, "func", filters), "__name__", "")
        entry = {name if name.isidentifier() else "function": settings | {"use": filters}}
    else:
        raise SettingError("filters", f"must be one name or function, not {filters!r:.60}")
    return _theories(Exact.from_config(configure("theory", Overrides(own | {"filters": entry}))))[0]


def _theories(exact: Exact) -> list[Theory]:
    date = exact.options.row + 1
    # At these sizes more threads gain little, and on a busy machine they lose much.
    with threadpool_limits(1):
        return [Theory(label, date, **exact.frames(label)) for label in exact.filters]


def main(arguments: Arguments) -> None:
    exact = Exact.from_config(configure("theory", parse(arguments.overrides)))
    options, dgp = exact.options, exact.dgp
    filters = {label: component.record for label, component in exact.filters.items()}
    if arguments.show_config:
        groups = {"filters": filters, "dgp": {dgp.label: dgp.record} if dgp else []}
        print(config_text(groups | options.as_config()), end="")
        return
    folder = Path(options.out).expanduser() if options.out else None
    if folder:
        refuse_result_folder(folder)
    with progress("Theory"):
        theories = _theories(exact)
    used = " ".join(f"{label}: {settings_text(record)}." for label, record in filters.items())
    tables = [filter_table(theories, used)]
    if dgp:
        tables.append(error_table(theories, dgp.label, options.skip_first, options.skip_last))
    if dgp or exact.model:
        tables.append(moment_table(theories, dgp.label if dgp else None))
    show(tables)
    if folder:
        save([*tables, *theory_charts(theories)], folder)
        say(f"\nTables and figures are in {folder}")
