import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

import trendcycle
from trendcycle.api.study import prepare
from trendcycle.cli import COMMANDS
from trendcycle.compose.hydra_loader import command_defaults
from trendcycle.compose.overrides import parse

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("replicatons=10", "replicatons: no such setting; did you mean replications?"),
        ("filters.hp.lambda=3", "filters.hp.lambda: no such setting; did you mean lamb?"),
        ("lamb=3", "did you mean filters.hp.lamb?"),
        ("dgp=clarke", "did you mean clark?"),
        ("experiment=hodrick", "did you mean hodrick_2020?"),
        ("filters=bk filters.hp.lamb=3", "hp is not among the chosen filters"),
        ("filters=[hp,hp]", "hp is there twice"),
        ("filters.hp=3", "name one of its settings"),
        ("n_obs=many", "n_obs: must be a whole number, not 'many'"),
        ("n_obs=100.5", "n_obs: must be a whole number"),
        ("seed=true", "seed: must be a whole number"),
        ("filters.hp.lamb=nan", "filters.hp.lamb: must be a finite number"),
        ("filters.hp.lamb=-1", "filters.hp.lamb: must be positive"),
        ("dgp.arima.ar=[1.38,-0.28]", "dgp.arima.ar: must be stationary"),
        ("dgp.clark.sigma_trend=-1", "dgp.clark.sigma_trend: must be a standard deviation"),
        ("n_obs=20", "n_obs: must be at least 28 for bk; got 20"),
        ("replications=0", "replications: must be from 1 to"),
        ("replications=1e12", "replications: must be from 1 to"),
        ("n_obs=1e9", "n_obs: must be from 4 to"),
        ("n_jobs=0", "n_jobs: must be from 1"),
        ("dgp=[]", "dgp: choose at least one"),
        ("n_obs=100,200", "add -m to sweep"),
        ("-m n_jobs=1,2", "n_jobs: cannot be swept"),
        ("-m seed=range(1e9)", "over 2,000 cells"),
        ("-m n_obs=100,10", "n_obs: must be at least"),
        ("dgp=[clark", "cannot be read"),
        ("clark", "cannot be read"),
        ("backend=dask", "scheduler: must be an address"),
        ("shocks=resampled", "shocks_sample: must be a file or a list"),
        ("shocks_df=3", "shocks_df: has no effect without shocks=student_t"),
        ("lam=3", "did you mean filters.hp.lamb?"),
        ("baseline=cf", "baseline: cf is not in the study"),
        ("target_mcse=0.1 target_metrics=rmse", "target_metrics: there is no rmse"),
        ("config_dir=nowhere", "config_dir: nowhere is not a folder"),
        ("--fast", "unrecognized arguments"),
    ],
)
def test_bad_settings_get_one_line_before_any_work(cli, words, message):
    assert message in cli(f"run {words}", False).error()
    assert not list(Path().iterdir())


KEYS = [*command_defaults("run"), "filters.hp.lamb", "filters.bk.k", "dgp.arima.ar", "dgp.clark"]
KEYS += ["dgp.broken_growth.growth", "metrics.variance_ratio.horizons", "filters.hp._target_"]
ATOMS = ["0", "-1", "3", "1e400", "nan", "0.5", "null", "true", "hp", "clark", "auto", "''", "é"]
ATOMS += ["${seed}", "${nothing}", "???", "hp@x", "@", "range(3)", "range(1,1)", "a.b", "9" * 30]
values = st.recursive(
    st.sampled_from(ATOMS),
    lambda inner: st.one_of(
        st.lists(inner, max_size=3).map(lambda items: f"[{','.join(items)}]"),
        st.lists(inner, min_size=2, max_size=2).map(",".join),
        st.tuples(st.sampled_from(["hp", "use", "1"]), inner).map(lambda p: f"{{{p[0]}:{p[1]}}}"),
    ),
    max_leaves=4,
)
overrides = st.one_of(
    st.tuples(st.sampled_from(["", "", "+", "~"]), st.sampled_from(KEYS), st.just("="), values).map(
        "".join
    ),
    st.text(max_size=12),
)


@settings(max_examples=300)
@given(st.lists(overrides, min_size=1, max_size=2))
def test_any_override_is_accepted_or_refused_in_words(words):
    try:
        plan, _ = prepare(parse(words))
    except trendcycle.TrendcycleError as error:
        assert len(str(error)) < 600  # noqa: PT017
    else:
        assert plan.jobs


def test_cfg_shows_resolved_settings_and_runs_nothing(cli):
    line = "run dgp=clark ~filters.bk frequency=monthly 'seed=${n_obs}' out=résultats --cfg job"
    config = yaml.safe_load(cli(line).out)
    assert config["filters"] == {"hamilton": {"h": 24, "p": 12}, "hp": {"lamb": 129600}}
    assert (config["seed"], config["out"]) == (289, "résultats")
    assert not list(Path().iterdir())


def test_a_run_leaves_only_its_folder(cli):
    cli("run dgp=clark replications=10")
    (folder,) = Path("results/runs").iterdir()
    assert [path.name for path in Path().iterdir()] == ["results"]
    names = {"summary.parquet", "comparison.parquet", "config.yaml", "manifest.json", "tables"}
    assert {path.name for path in folder.glob("[!.]*")} == {
        *names,
        "replications",
        "report.md",
        "common_dates",
        "common_dates.parquet",
    }
    assert {path.suffix for path in folder.glob("tables/table_5.*")} == {".md", ".tex", ".csv"}


def test_replay_writes_a_table_and_a_plot(cli):
    cli("run -m 'dgp=[arima,clark]' n_obs=50,60 replications=10 out=a")
    assert "n_obs: was swept; set it to one of 50, 60" in cli("replay a dgp=clark", False).error()
    assert "arima, clark" in cli("replay a n_obs=50", False).error()
    assert "from 0 to 9" in cli("replay a n_obs=50 dgp=clark replication=10", False).error()
    assert "truth (forecast)" in cli("replay a n_obs=60 dgp=clark replication=9").out
    assert len(pd.read_csv("a/replay/clark_cell1_9.csv")) == 5 * 60
    assert Path("a/replay/clark_cell1_9.png").read_bytes().startswith(b"\x89PNG")


def imported_by(*words, cwd=None):
    command = [sys.executable, "-X", "importtime", "-m", "trendcycle", *words]
    done = subprocess.run(command, capture_output=True, text=True, check=True, cwd=cwd)
    return {line.split("|")[-1].strip() for line in done.stderr.splitlines()}


@pytest.mark.parametrize(
    "words",
    ["--help", "list filters", "list runs", "__complete run dgp=", *(f"{c} -h" for c in COMMANDS)],
)
def test_help_and_list_import_nothing_heavy(words):
    assert not imported_by(*words.split()) & {"numpy", "hydra", "rich"}


def test_the_main_job_imports_only_what_it_uses(tmp_path):
    modules = imported_by("run", "replications=5", cwd=tmp_path)
    assert "numba" in modules
    heavy = {"statsmodels", "matplotlib", "scipy.signal", "scipy.stats", "distributed", "jinja2"}
    assert not modules & {*heavy, "trendcycle.models", "trendcycle.data"}


def test_make_passes_settings_through_untouched():
    settings = ["dgp=[clark,arima]", "filters.hp.lamb=6400", "out=it's here", "seed=${n_obs}"]
    command = ["make", "-s", "-o", ".venv/.installed", "run-experiment", *settings]
    done = subprocess.run([*command, "-n"], cwd=ROOT, capture_output=True, text=True, check=True)
    words = subprocess.check_output(f"printf '%s\\n' {done.stdout}", shell=True, text=True)
    assert words.splitlines() == [".venv/bin/trendcycle", "run", *sorted(settings)]


def test_make_finds_the_environment_on_windows():
    command = ["make", "-s", "-n", "-o", ".venv/.installed", "run-experiment", "OS=Windows_NT"]
    printed = subprocess.check_output(command, cwd=ROOT, text=True)
    assert printed.split() == [".venv/Scripts/trendcycle", "run"]
