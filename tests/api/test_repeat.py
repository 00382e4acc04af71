"""A study can be repeated from its folder, and from what its page says."""

import html
import re
import shutil
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import yaml
from pandas.testing import assert_frame_equal

import trendcycle

pytestmark = pytest.mark.usefixtures("cli")

SMALL = "dgp=clark filters=hp metrics=accuracy n_obs=120 replications=12"
REPEAT = "run config_dir=conf experiment=repeat"
OWN_CODE = """
def shrunk(y, share=0.5, window=(1, 2)):
    return share * window[1] * (y - y.mean())
"""


def save_as_experiment(text):
    Path("conf/experiment").mkdir(parents=True, exist_ok=True)
    Path("conf/experiment/repeat.yaml").write_text(text)


def assert_same_numbers(first, second):
    summaries = (trendcycle.load(folder).summary for folder in (first, second))
    assert_frame_equal(*(s.drop(columns="case") for s in summaries), check_exact=True)


def reproduce_section(cli, folder):
    """Return the section's text, and the contents of its blocks of code."""
    cli(f"report '{folder}'")
    section = Path(folder, "report.html").read_text().rpartition(">Reproduce<")[2]
    blocks = re.findall(r"<pre[^>]*>(.*?)</pre>", section, re.DOTALL)
    return html.unescape(section), [html.unescape(re.sub("</?code>", "", b)) for b in blocks]


@pytest.fixture
def own_code(monkeypatch):
    Path("code").mkdir()
    Path("code/code_to_repeat.py").write_text(OWN_CODE)
    monkeypatch.syspath_prepend("code")
    yield __import__("code_to_repeat")
    sys.modules.pop("code_to_repeat", None)


@pytest.mark.parametrize(
    "words",
    [
        "'filters=[hp,hp@smooth]' filters.smooth.period=60 seed=3 baseline=hp",
        "shocks=resampled 'shocks_sample=[1,-2,0.5,4,1,2,3,-1,0,7,2,1]'",
        "-m filters.hp.lamb=400,6400 n_obs=100,120",
        "-m frequency=annual,quarterly",
        "-m dgp=clark,arima filters=hp,bk",
        "-m filters=hp,cf filters.hp.lamb=400,6400",
        "-m dgp=clark,arima dgp.clark.sigma_trend=0.5,0.6",
        "-m +filters=cf,hp@second",
        "-m 'dgp.clark.ar=[0.5],[1.2,-0.4]'",
        "-m n_obs=100,120 'filters.hp.lamb=${n_obs}'",
        "-m experiment=hodrick_2020,hodrick_2020_literal",
    ],
)
def test_a_folders_config_used_as_an_experiment_gives_the_same_numbers(cli, words):
    cli(f"run {SMALL} {words} out=first")
    text = Path("first/config.yaml").read_text()
    save_as_experiment(text)
    cli(f"{REPEAT} out=second")
    assert_same_numbers("first", "second")
    trendcycle.run(yaml.safe_load(text), out="third")
    assert_same_numbers("first", "third")


def test_a_setting_can_be_changed_in_a_stored_sweep(cli):
    cli(f"run {SMALL} -m frequency=annual,quarterly out=first")
    save_as_experiment(Path("first/config.yaml").read_text())
    cli(f"{REPEAT} filters.hp.lamb=50 out=second")
    cli(f"run {SMALL} -m frequency=annual,quarterly filters.hp.lamb=50 out=third")
    assert_same_numbers("second", "third")


def test_fixing_one_swept_key_keeps_what_followed_from_another(cli):
    words = f"run {SMALL} -m frequency=annual,quarterly"
    cli(f"{words} seed=1,2 out=first")
    save_as_experiment(Path("first/config.yaml").read_text())
    cli(f"{REPEAT} seed=3 out=second")
    cli(f"{words} seed=3 out=third")
    assert_same_numbers("second", "third")


def test_a_value_that_cannot_be_written_down_is_asked_for(cli, own_code):
    mine = partial(own_code.shrunk, window=np.array([1, 5]))
    trendcycle.run(*SMALL.split(), filters={"mine": mine}, out="first")
    config = yaml.safe_load(Path("first/config.yaml").read_text())
    assert config["filters"]["mine"]["window"] == "???"
    assert "Replace the ??? of filters.mine.window" in reproduce_section(cli, "first")[0]


def test_a_function_is_recorded_with_its_path_and_the_defaults_in_force(cli, own_code):
    mine = partial(own_code.shrunk, share=0.25)
    trendcycle.run(*SMALL.split(), filters={"mine": mine}, out="first")
    assert yaml.safe_load(Path("first/config.yaml").read_text())["filters"] == {
        "mine": {"_target_": "code_to_repeat.shrunk", "share": 0.25, "window": [1, 2]}
    }
    text, (command, settings) = reproduce_section(cli, "first")
    assert "Put your module code_to_repeat in conf/" in text
    save_as_experiment(settings)
    sys.path.remove("code")
    del sys.modules["code_to_repeat"]
    Path("conf/code_to_repeat.py").write_text(OWN_CODE.replace("(1, 2)", "(1, 3)"))
    shutil.rmtree("code")
    cli(f"{command.removeprefix('trendcycle ')} out=second")
    assert_same_numbers("first", "second")


def test_a_function_that_has_no_path_must_be_saved_first(cli):
    trendcycle.run(*SMALL.split(), filters={"mine": lambda y: y - y.mean()}, out="first")
    text, (command, settings) = reproduce_section(cli, "first")
    assert "Save the function behind mine in conf/my_code.py" in text
    save_as_experiment(settings)
    assert "filters.mine._target_: needs a value" in cli(REPEAT, False).error()
    Path("conf/my_code.py").write_text("def demeaned(y):\n    return y - y.mean()\n")
    save_as_experiment(re.sub(r"'?\?\?\?'?", "my_code.demeaned", settings))
    cli(f"{command.removeprefix('trendcycle ')} out=second")
    assert_same_numbers("first", "second")


def test_the_page_of_a_study_from_python_has_a_command_that_runs_as_printed(cli):
    trendcycle.run(
        dgp={"arima": {"ar": (0.5,)}},
        filters=["hp", {"hp@smooth": {"lamb": 25600.0}}],
        metrics="accuracy",
        sweep={"n_obs": range(60, 81, 20), "seed": [4]},
        replications=12,
        out=Path("my study, first"),
    )
    command = reproduce_section(cli, "my study, first")[1][0]
    Path("my study, first").rename("first")
    cli(command.removeprefix("trendcycle "))
    assert_same_numbers("first", "my study, first")
