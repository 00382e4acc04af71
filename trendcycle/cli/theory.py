"""`trendcycle theory`."""

from pathlib import Path

from trendcycle.api.theory import compute_theories
from trendcycle.cli.arguments import Arguments
from trendcycle.compose.merge import configure
from trendcycle.compose.overrides import parse
from trendcycle.compose.text import config_text, settings_text
from trendcycle.exact.charts import theory_charts
from trendcycle.exact.compute import TheoryRequest
from trendcycle.exact.tables import error_table, filter_table, moment_table
from trendcycle.report.formats.terminal import say, show
from trendcycle.report.progress import progress
from trendcycle.report.write import save
from trendcycle.store.folder import refuse_result_folder

# Only a run with a process or a model writes these, and earlier releases did not sign them.
_OF_A_PROCESS = (
    *(f"tables/{name}.{kind}" for name in ("errors", "moments") for kind in ("md", "tex", "csv")),
    *("figures/errors.pdf", "figures/errors.svg"),
)


def main(arguments: Arguments) -> None:
    exact = TheoryRequest.from_config(configure("theory", parse(arguments.overrides)))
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
        theories = compute_theories(exact)
    used = " ".join(f"{label}: {settings_text(record)}." for label, record in filters.items())
    tables = [filter_table(theories, used)]
    process = (dgp.display_name or dgp.label) if dgp else None
    if process:
        tables.append(error_table(theories, process, options.skip_first, options.skip_last))
    if dgp or exact.model:
        tables.append(moment_table(theories, process))
    show(tables)
    for note in exact.notes:
        say(f"Note: {note}")
    if folder:
        save([*tables, *theory_charts(theories)], folder, "theory", _OF_A_PROCESS)
        say(f"\nTables and figures are in {folder}")
