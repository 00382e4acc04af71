"""The commands. Each has a module beside this one, with a `main(arguments)`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Command:
    summary: str
    example: str
    # What it acts on; in brackets if it is optional.
    subject: str = ""
    # The files in conf/ that hold its settings.
    configs: tuple[str, ...] = ()
    # Sentences that follow the summary in its own help.
    details: str = ""
    sweeps: bool = False

    @property
    def flags(self) -> dict[str, str]:
        flags = {"-h, --help": "show this and stop"}
        if self.configs:
            flags["-c, --cfg job"] = "show the resolved settings and stop"
        if self.sweeps:
            flags["-m, --multirun"] = "sweep over key=a,b,c"
        return flags


COMMANDS = {
    "run": Command(
        "run a simulation study, or finish or extend a stored one",
        "run dgp=clark n_obs=578 filters.hp.lamb=6400",
        configs=("run",),
        details="For another experiment's defaults, add its name, as in experiment=horse_race.",
        sweeps=True,
    ),
    "replay": Command(
        "regenerate one replication of a study as a table and a plot",
        "replay DIR dgp=clark replication=17",
        "DIR",
        ("replay",),
    ),
    "series": Command(
        "list and search the series that a file holds",
        "series wdi.zip find=germany",
        "FILE",
        ("series",),
    ),
    "decompose": Command(
        "split your series into trend and cycle",
        "decompose gdp.csv column=GDPC1 transform=log 'filters=[hp,hamilton]' out=cycles.csv",
        "FILE",
        ("decompose", "data/default"),
    ),
    "moments": Command(
        "tabulate the business-cycle moments of your series",
        "moments us.csv 'column=[gdp,consumption]' transform=log filters=hp",
        "FILE",
        ("moments", "data/default"),
    ),
    "revisions": Command(
        "show how far a filter's first estimates were later revised",
        "revisions gdp.csv transform=log 'filters=[hp,uc_bayes]' plot=revisions.png",
        "FILE",
        ("revisions", "data/default"),
        details="FILE holds one series, which is cut short at each date, or a column for each "
        "vintage. With vintages, the first that reaches end= is the final one.",
    ),
    "theory": Command(
        "show a linear filter's exact weights, gain and errors",
        "theory filters=hp filters.hp.lamb=6400 dgp=constant_growth",
        configs=("theory",),
    ),
    "recommend": Command(
        "find your series' gap, its band and the closest filter",
        "recommend gdp.csv transform=log out=DIR",
        "FILE",
        ("recommend", "data/default"),
    ),
    "report": Command(
        "write one HTML page for a result, or compare two studies",
        "report DIR",
        "DIR [DIR]",
        ("report",),
    ),
    "data": Command("download the series that the papers use from FRED", "data"),
    "tables": Command(
        "rebuild every paper's tables and figures", "tables out=paper", configs=("tables",)
    ),
    "list": Command(
        "list the experiments, processes, filters, metrics or runs",
        "list filters",
        "[WHAT]",
        details="WHAT is experiment, dgp, filters, metrics or a name in them, and shows the "
        "settings too; config_dir=DIR adds your own. `list runs` shows the results in "
        "results/runs, and `list runs DIR` those in another folder.",
    ),
    "help": Command(
        "explain a command, a process, a filter or a metric", "help decompose", "[NAME]"
    ),
    "completion": Command(
        "print the script for Tab completion in bash, zsh or fish",
        "completion bash",
        "SHELL",
        details='To use it, put eval "$(trendcycle completion bash)" in ~/.bashrc, the same '
        "with zsh in ~/.zshrc, or `trendcycle completion fish | source` in config.fish.",
    ),
}
