"""What Hydra's own documentation teaches, tried on trendcycle."""

import datetime
import shlex
import subprocess
import sys
from pathlib import Path
from unittest import mock

import hydra
import pytest
import yaml
from hypothesis import example, given, settings
from hypothesis import strategies as st
from omegaconf import OmegaConf
from omegaconf.basecontainer import BaseContainer
from pandas.testing import assert_frame_equal

import trendcycle
from tests.test_contracts import GIVEN
from trendcycle.compose import hydra_loader
from trendcycle.compose.catalogue import BUILT_IN, COMPONENT_GROUPS, options
from trendcycle.compose.overrides import parse
from trendcycle.compose.text import command_line, config_text

pytestmark = pytest.mark.usefixtures("cli")

HEADER = "# @package _global_\n"
HODRICKS = ["random_walk", "arima", "constant_growth", "clark", "broken_growth", "slowing_growth"]
APPLICATION = """
import hydra, trendcycle
from hydra.core.hydra_config import HydraConfig
from pathlib import Path

@hydra.main(version_base="1.1", config_path=None)
def main(cfg):
    own = str(Path(hydra.utils.get_original_cwd(), "conf"))
    trendcycle.run(cfg, config_dir=own, dgp="arima", filters="mine", replications=5, out="study")
    print(HydraConfig.get().job.name, hydra.version.getbase())

main()
"""


def write(name, text):
    file = Path("conf", f"{name}.yaml")
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(text)


@pytest.fixture
def shown(cli):
    return lambda words: yaml.safe_load(cli(f"run {words} -c job").out)


@pytest.fixture
def experiment(shown):
    def compose(text, words=""):
        write("experiment/mine", text)
        return shown(f"--config-dir conf +experiment=mine {words}")

    return compose


def plain_hydra(*overrides):
    with hydra.initialize_config_dir(str(BUILT_IN), version_base="1.3"):
        return hydra.compose(None, list(overrides))


def test_the_default_study_is_one_composition_by_hydra(monkeypatch, shown):
    calls, compose = [], hydra.compose
    monkeypatch.setattr(hydra, "compose", lambda *words: calls.append(words) or compose(*words))
    hydra_loader._compose_built_in.cache_clear()
    hydra_loader._built_in_options.clear()
    assert list(shown("-m n_obs=100,200,300")["dgp"]) == HODRICKS
    assert calls == [("run", ['experiment="hodrick_2020"'])]


@pytest.mark.parametrize(
    ("defaults", "processes", "filters"),
    [
        ("[override /dgp: clark]", ["clark"], ["hamilton", "hp", "bk"]),
        ("[override /filters: [hp, cf]]", HODRICKS, ["hp", "cf"]),
        ("[override /dgp: [arima, clark], override /filters: cf]", ["arima", "clark"], ["cf"]),
        ("[hodrick_2020, override /dgp: arima]", ["arima"], ["hamilton", "hp", "bk"]),
        ("[stress, override /dgp: clark, override /filters: hp]", ["clark"], ["hp"]),
    ],
)
def test_an_experiment_chooses_from_the_groups(experiment, defaults, processes, filters):
    config = experiment(f"{HEADER}defaults: {defaults}\nseed: 7")
    assert (list(config["dgp"]), list(config["filters"]), config["seed"]) == (processes, filters, 7)


@pytest.mark.parametrize(
    ("header", "parent"), [(HEADER, "hodrick_2020"), ("", "hodrick_2020"), (HEADER, "stress")]
)
def test_inheriting_an_experiment_changes_one_setting_and_no_other(
    experiment, shown, header, parent
):
    config = experiment(f"{header}defaults: [{parent}, _self_]\nfilters: {{hp: {{lamb: 6400}}}}")
    expected = shown(f"experiment={parent} filters.hp.lamb=6400")
    assert config == expected | {"experiment": "mine", "config_dir": config["config_dir"]}


def test_self_before_the_parent_lets_the_parent_win(experiment):
    assert experiment(f"{HEADER}defaults: [_self_, hodrick_2020]\nn_obs: 50")["n_obs"] == 289


def test_the_command_line_wins_over_an_experiment(experiment):
    text = f"{HEADER}defaults: [override /dgp: clark]\ndgp: {{sigma_trend: 0.1, sigma_cycle: 0.2}}"
    clark = experiment(text, "dgp.sigma_trend=0.3")["dgp"]["clark"]
    assert (clark["sigma_trend"], clark["sigma_cycle"], clark["sigma_growth"]) == (0.3, 0.2, 0.021)


def test_a_package_gives_a_second_copy(experiment, shown):
    text = "defaults: [/filters@filters.smooth: hp, _self_]\nfilters: {smooth: {lamb: 25600}}"
    typed = shown("+filters@filters.smooth=hp filters.smooth.lamb=25600")["filters"]
    for filters in (typed, experiment(HEADER + text)["filters"]):
        assert list(filters) == ["hamilton", "hp", "bk", "smooth"]
        assert (filters["smooth"]["lamb"], filters["hp"]["lamb"]) == (25600, 1600)


@pytest.mark.parametrize(
    ("parent", "child", "expected"),
    [
        ("{use: clark, sigma_trend: 0.7}", "{use: clark, sigma_cycle: 0.9}", {"clark": 0.7}),
        ("{clark: {sigma_trend: 0.7}}", "{clark: {sigma_cycle: 0.9}}", {"clark": 0.7}),
        ("clark", "{arima: {}}", {"arima": None}),
        ("clark", "{sigma_trend: 0.7}", {"clark": 0.7}),
        ("[clark, uc0]", "[arima]", {"arima": None}),
    ],
)
@pytest.mark.parametrize("place", ["experiment/parent", "common/parent@_here_"])
def test_a_child_merges_with_its_parent_as_in_omegaconf(experiment, place, parent, child, expected):
    write(place.partition("@")[0], f"dgp: {parent}")
    name = f"/{place}".removeprefix("/experiment/")
    processes = experiment(f"defaults: [{name}, _self_]\ndgp: {child}\nfilters: hp")["dgp"]
    assert {label: entry.get("sigma_trend") for label, entry in processes.items()} == expected


def test_a_group_of_the_users_own_can_be_chosen_from(experiment):
    write("size/small", f"{HEADER}n_obs: 60")
    write("size/big", f"{HEADER}n_obs: 600")
    text = f"{HEADER}defaults: [/size: small]"
    assert [experiment(text, words)["n_obs"] for words in ("", "size=big")] == [60, 600]


@pytest.mark.parametrize(
    "word", ["filters.hp.lamb=3", "filters.lamb=3", "filters.hp={lamb:3}", "filters={hp:{lamb:3}}"]
)
def test_an_override_in_any_spelling_ends_the_experiments_sweep_of_that_key(experiment, word):
    text = "dgp: clark\nfilters: hp\nsweep: {filters.hp.lamb: [100, 200], seed: [1, 2]}"
    config = experiment(text, f"'{word}'")
    assert (config["filters"]["hp"]["lamb"], config["sweep"]) == (3, {"seed": [1, 2]})


@pytest.mark.parametrize(
    ("words", "problem"),
    [
        ("dgp=null", "dgp: must be a name"),
        ("dgp=clark 'seed=${dgp.horizon}'", "as in ${dgp.NAME.horizon}"),
        ("filters.hp.period=20 'out=r/${filters.hp.lamb}'", "out: refers to filters.hp.lamb"),
        ("config_dir=conf 'filters=[good,bad]'", "bad.yaml: "),
    ],
)
def test_a_mistake_is_named(cli, words, problem):
    write("filters/good", "defaults: [hp]")
    write("filters/bad", "defaults: [nothing]")
    error = cli(f"run {words} -c job", False).error()
    assert problem in error
    assert "good" not in error


def test_a_resolver_of_the_callers_outlives_a_composition(shown):
    write("filters/mine", "defaults: [hp]")
    with mock.patch.dict(BaseContainer._resolvers):
        OmegaConf.register_new_resolver("now", lambda _: "theirs", replace=True)
        shown("config_dir=conf filters=mine")
        assert OmegaConf.create({"x": "${now:%Y}"}).x == "theirs"


def test_a_setting_that_names_its_filter_wins_over_a_bare_one():
    y = trendcycle.simulate("clark", n_obs=80, replications=1).y[0].to_numpy()
    given = {"filters": "hp", "frequency": "quarterly"}
    both = trendcycle.decompose(y, **given, lamb=6400, **{"filters.hp": {"lamb": 100}})
    assert list(both.cycle) == list(trendcycle.decompose(y, **given, lamb=100).cycle)


def test_an_experiment_without_a_header_still_lists_all_that_it_runs(experiment):
    config = experiment("dgp: {clark: {sigma_trend: 0.1}}\nfilters: {hp: {lamb: 5}, cf: {}}")
    assert (list(config["dgp"]), list(config["filters"])) == (["clark"], ["hp", "cf"])


@pytest.mark.parametrize("group", COMPONENT_GROUPS)
def test_hydra_instantiates_every_shipped_file(group):
    nodes = plain_hydra(*(f"+{group}@{name}={name}" for name in options(group)))
    assert list(nodes) == list(options(group))
    for name, node in nodes.items():
        assert type(hydra.utils.instantiate(node, **GIVEN.get(name, {}))) is hydra.utils.get_class(
            node._target_
        ), name


def test_an_instantiated_filter_takes_auto_as_quarterly():
    assert hydra.utils.instantiate(plain_hydra("+filters=hp").filters).lamb == 1600


@pytest.mark.parametrize("is_instantiated", [False, True])
def test_an_applications_group_config_runs_as_the_names_do(is_instantiated):
    words = ["dgp=broken_growth", "filters=hp", "metrics=accuracy", "replications=20"]
    config = plain_hydra(*(f"+{word}" for word in words), "filters.lamb=400")
    given = hydra.utils.instantiate(config) if is_instantiated else config
    expected = trendcycle.run(*words, "filters.hp.lamb=400", out="a").summary
    assert_frame_equal(trendcycle.run(given, out="b").summary, expected)


def test_a_dictconfig_serves_as_settings():
    plain = {"dgp": {"arima": {"ar": [0.5]}}, "filters": ["hp"], "n_obs": 50, "replications": 50}
    config = OmegaConf.create(plain | {"replications": "${n_obs}"})
    expected = trendcycle.run(**plain, out="a").summary
    assert_frame_equal(trendcycle.run(config, out="b").summary, expected)
    assert_frame_equal(trendcycle.run(**config, out=Path("c")).summary, expected)


@pytest.mark.xfail(sys.version_info >= (3, 14), reason="Hydra 1.3's own @hydra.main fails there")
def test_a_multirun_of_the_users_keeps_its_folders_and_its_name(tmp_path):
    write("filters/mine", "defaults: [hp, _self_]")
    (tmp_path / "app.py").write_text(APPLICATION)
    command = [sys.executable, "app.py", "-m", "+seed=1,2", "hydra.sweep.dir=jobs"]
    printed = subprocess.check_output(command, cwd=tmp_path, text=True)
    assert printed.count("app 1.1") == 2
    assert [trendcycle.load(tmp_path / f"jobs/{i}/study").config["seed"] for i in (0, 1)] == [1, 2]


@pytest.mark.parametrize("flags", ["-c job", "--cfg job --resolve", "--cfg=job -cd conf"])
def test_hydras_flags_show_the_resolved_config(cli, flags):
    write("filters/mine", "defaults: [hp]")
    assert yaml.safe_load(cli(f"run 'seed=${{n_obs}}' {flags}").out)["seed"] == 289


def test_glob_sweeps_over_the_names_that_match(shown):
    write("filters/bk_mine", "defaults: [bk]")
    config = shown("-m 'filters=glob(bk*,exclude=bk)' --config-dir=conf")
    assert sorted(config["sweep"]["filters"]) == ["bk_low_pass", "bk_mine"]


def test_now_is_read_once_for_a_sweep(shown):
    # Microseconds, so that cells which each read the clock would ask for different folders.
    before = datetime.date.today().year
    out = shown("-m seed=1,2 'out=runs/${now:%Y_%f}'")["out"]
    assert before <= int(out[5:9]) <= datetime.date.today().year


def test_adding_in_a_sweep_keeps_the_other_filters(cli):
    cli("run -m +filters=cf,l1 dgp=clark metrics=accuracy replications=20 out=a")
    summary = trendcycle.load("a").summary.query("filter != 'truth'")
    assert summary.groupby("filters")["filter"].agg(set).to_dict() == {
        f"[hamilton,hp,bk,{name}]": {"hamilton", "hp", "bk", name} for name in ("cf", "l1")
    }
    cli("replay a 'filters=[hamilton,hp,bk,l1]' replication=3")


def test_adding_in_a_sweep_repeats_nothing(shown):
    assert list(shown("-m +dgp=uc0,bn")["dgp"]) == [*HODRICKS, "uc0", "bn"]
    assert shown("-m filters=hp +filters=hp,cf,[hp]")["sweep"] == {
        "filters": [["hp"], ["hp", "cf"]]
    }


@pytest.mark.parametrize(("frequency", "low"), [("quarterly", 6), ("monthly", 18)])
def test_an_interpolation_sees_the_number_that_auto_stands_for(shown, frequency, low):
    words = "'filters=[bk,cf]' filters.cf.low=2 'filters.cf.high=${filters.bk.low}'"
    filters = shown(f"{words} {frequency=!s}")["filters"]
    assert filters["cf"]["high"] == filters["bk"]["low"] == low


def test_a_keyword_wins_over_a_dotted_override():
    small = {"dgp": "clark", "metrics": "accuracy", "replications": 5}
    result = trendcycle.run("filters.hp.lamb=6400", filters={"hp": {"lamb": 100}}, **small)
    assert result.config["filters"]["hp"]["lamb"] == 100


@pytest.mark.parametrize(
    ("name", "text", "words", "key", "value"),
    [
        (
            "filters/mine",
            "_target_: trendcycle.filters.hp.HodrickPrescott\nlamb: ???",
            "filters=mine",
            "filters.mine.lamb",
            9,
        ),
        ("experiment/mine", f"{HEADER}seed: ???", "experiment=mine", "seed", 9),
        ("experiment/mine", "defaults:\n- override /dgp: ???", "experiment=mine", "dgp", "clark"),
    ],
)
def test_a_mandatory_value_must_be_given(cli, name, text, words, key, value):
    write(name, text)
    command = f"run config_dir=conf {words} -c job"
    assert cli(command, False).error().startswith(f"error: {key}: needs a value")
    filled = OmegaConf.select(OmegaConf.create(cli(f"{command} {key}={value}").out), key)
    assert filled == value or list(filled) == [value]


ALIASES = "a0: &a0 [1,1,1,1,1,1,1,1,1]\n" + "".join(
    f"a{i}: &a{i} [{','.join([f'*a{i - 1}'] * 9)}]\n" for i in range(1, 9)
)


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("seed: " + "[" * 3000 + "]" * 3000, "levels deep"),
        ("defaults: [other, _self_]", "leads back to itself"),
        ("seed: &a [*a]", "inside its own anchor"),
        (ALIASES, "aliases repeat"),
        ("seed: ${n_obs}\nn_obs: ${seed}", "Recursive"),
        ("seed: ${nothing}", "'nothing' not found"),
        ("- seed", "`key: value` lines"),
        ("defaults: [override /dgp: clrk]", "did you mean clark?"),
        ("defaults: [override /hydra/launcher: joblib]", "n_jobs"),
        ("hydra: {run: {dir: x}}", "out"),
        ("sed: 1", "did you mean seed?"),
    ],
    ids=lambda text: text[:25],
)
def test_a_bad_experiment_gets_one_line(cli, text, problem):
    write("experiment/mine", text)
    write("experiment/other", "defaults: [mine, _self_]")
    assert problem in cli("run config_dir=conf experiment=mine", False).error()


def test_one_sweep_cannot_have_two_folders(cli):
    assert "out" in cli("run -m seed=1,2 'out=runs/${seed}'", False).error()
    assert not Path("runs").exists()


@pytest.mark.parametrize("name", ["GDP ${bn}", "GDP ${", "???", 'GDP, "real"', "US$ \\ {bn}"])
def test_a_columns_name_stays_text(name):
    series = trendcycle.simulate("clark", n_obs=40, replications=1).y[0]
    frame = series.to_frame(name).assign(other=0.0).reset_index(drop=True)
    result = trendcycle.decompose(frame, "hp", column=name, frequency="quarterly")
    assert list(result.observed[name]) == list(series)


texts = st.text("aeE1.-_ ,:'\"\\${}[]()=#é", max_size=8)
values = st.recursive(
    texts | st.integers() | st.floats(allow_nan=False) | st.booleans() | st.none(),
    lambda inner: st.lists(inner, max_size=3),
    max_leaves=4,
)


@settings(max_examples=150)
@given(values)
@example("1e5")
@example("null")
def test_a_value_is_written_so_that_hydra_reads_it_back(value):
    assert OmegaConf.to_container(OmegaConf.create(config_text({"x": value})), resolve=True) == {
        "x": value
    }
    line = command_line([], parse([{"x": value}]))
    assert parse(shlex.split(line)[1:]).values == {"x": value}
