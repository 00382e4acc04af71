import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy.stats import norm
from statsmodels.tsa.filters.hp_filter import hpfilter

import trendcycle
from tests.test_contracts import draw, make
from trendcycle.advice.fitted_process import fitted_process
from trendcycle.advice.scores import with_model
from trendcycle.compose.overrides import parse

STORED = Path(__file__).parents[1] / "fixtures" / "recommendation_1"
QUICK = {"replications": 40, "filters": ["uc_bayes", "hp"]}
STANDARD = {"replications": 40, "filters": ["hp", "bk", "hamilton"]}

pytestmark = pytest.mark.filterwarnings("ignore:.*(years hold|beyond the grid|Left out|Not tried)")


def economy(n=160, freq="Q"):
    sample = draw(make("dgp", "okun"), 1, n)
    columns = {"gdp": 700 + sample.y[:, 0], "unemployment": sample.indicator[:, 0]}
    return pd.DataFrame(columns, pd.period_range("1960", periods=n, freq=freq))


def series(n=160, freq="Q"):
    return economy(n, freq)["gdp"]


def process_of(advice):
    return parse([f"x={advice.fits['process'][0]}"]).values["x"]


def words(text):
    return " ".join(str(text).split())


@pytest.fixture(scope="module")
def advice():
    return trendcycle.recommend(series(), replications=256)


def test_there_is_one_gap_from_the_filter_that_choice_names_with_a_90_percent_band(advice):
    assert advice.choice["history"] == advice.choice["real time"]
    choice, frame = advice.choice["history"], advice.cycle
    assert choice["name"] == "uc_bayes"
    split = make("filters", "uc_bayes")(series().to_numpy()[:, None])
    again = trendcycle.decompose(series(), choice["name"], **choice["settings"]).cycle
    assert_allclose(frame["cycle"], again)
    assert frame.index.equals(series().index)
    assert_allclose(
        frame["high"] - frame["cycle"], 1.645 * split.paths["cycle_se"][:, 0], rtol=1e-3
    )
    assert_allclose(frame["high"] + frame["low"], 2 * frame["cycle"], atol=1e-9)
    assert advice.latest == frame[["cycle", "low", "high"]].iloc[-1].to_dict()
    assert repr(advice).startswith(f"The gap at 1999Q4 is {advice.latest['cycle']:+.1f} in the")
    assert "this ranking assume the model" in words(advice)


def test_the_closest_filter_has_the_least_loss_and_its_cost_is_stated(advice):
    check = advice.check.set_index(["use", "filter"])
    for use, closest in advice.closest.items():
        rows = advice.ranking.query("use == @use and rank > 0").set_index("filter")
        assert rows["loss"].idxmin() == closest["label"]
        own = trendcycle.decompose(series(), closest["name"], **closest["settings"]).cycle
        assert_allclose(advice.cycle[f"closest_{use.replace(' ', '_')}"], own)
        cost = check["rmse"][use, closest["label"]] / check["rmse"][use, "uc_bayes"] - 1
        assert check["cost"][use, closest["label"]] == pytest.approx(cost)
        assert f"{abs(cost):.0%} (±" in words(advice)


@pytest.mark.parametrize("filters", [["uc_bayes", "hp"], ["uc_bayes"], ["hp", "hamilton"]])
def test_the_label_of_the_choice_is_in_ranking_and_in_check(filters):
    advice = trendcycle.recommend(series(60), filters=filters, replications=40)
    keys = ["model", "use", "filter"]
    ranking, check = (frame.set_index(keys) for frame in (advice.ranking, advice.check))
    for use, choice in advice.choice.items():
        row = (advice.fits["model"][0], use, choice["label"])
        assert ranking.loc[row, "rank"] == (0 if "uc_bayes" in filters else 1)
        assert ranking.loc[row, "rmse"] == pytest.approx(check.loc[row, "rmse"], rel=0.5)
    assert ranking["level_with_best"].dtype == bool


def test_fresh_scores_differ_from_those_that_chose_and_match_exact_theory(advice):
    keys, usual = ["use", "filter"], ("history", "hp lamb=1600")
    fresh, first = (frame.set_index(keys).loc[usual] for frame in (advice.check, advice.ranking))
    assert fresh["rmse"] != first["rmse"]
    errors = trendcycle.theory("hp", dgp={"fitted": process_of(advice)}, n_obs=160).errors
    exact = np.sqrt(errors["components"]["mse"].iloc[15:-12].mean())
    for found in (fresh, first):
        assert found["rmse"] == pytest.approx(exact, abs=4 * found["rmse_mcse"])
    assert first["loss"] ** 2 == pytest.approx(
        first["rmse"] ** 2 - first["oracle_rmse"] ** 2, rel=0.15
    )


def test_the_fitted_process_recovers_the_true_one_in_the_data_s_own_units():
    data = economy(800) * [10, -3]
    estimates = make("filters", "uc_bayes").fit_one(*data.to_numpy().T)
    found = fitted_process(estimates, 0.0, 0.0, 4.0)
    assert found["use"] == "okun_drift"
    assert_allclose(found["ar"], [1.4, -0.5], atol=0.1)
    assert found["loading"] + found["loading_lag"] == pytest.approx(0.45 * 3 / 10, rel=0.15)
    true = {"sigma_cycle": 6, "sigma_trend": 4, "sigma_indicator": 0.45}
    assert {key: found[key] for key in true} == pytest.approx(true, rel=0.25)


def test_the_gap_scales_with_the_data_and_ignores_the_seed_and_the_workers(advice):
    other = trendcycle.recommend(1000 * series(), seed=2, n_jobs=1, **QUICK)
    columns = ["cycle", "low", "high"]
    assert_allclose(other.cycle[columns] / 1000, advice.cycle[columns], atol=1e-3)
    one, two = (
        trendcycle.recommend(series(60), filters="hp", replications=160, n_jobs=n) for n in (1, 2)
    )
    assert_frame_equal(one.ranking, two.ranking)


def test_an_indicator_narrows_the_band_on_average_and_a_useless_one_is_named(advice):
    data = economy()
    helped = trendcycle.recommend(data["gdp"], indicator=data["unemployment"][20:], **QUICK)
    assert "average of its fits from this series alone and with unemployment" in words(helped)
    assert helped.cycle.eval("high - low").mean() < advice.cycle.eval("high - low").mean()
    with pytest.warns(UserWarning, match="indicator ends at 1989Q4"):
        trendcycle.recommend(data["gdp"], indicator=data["unemployment"][:120], **QUICK)
    noise = np.random.default_rng(0).standard_normal(160)
    with pytest.warns(UserWarning, match="indicator was not used"):
        useless = trendcycle.recommend(data["gdp"], indicator=noise, **QUICK)
    assert useless.latest == advice.latest


def test_a_user_who_sets_filters_gets_the_best_of_those_with_a_90_percent_band():
    own = trendcycle.recommend(series(), **STANDARD)
    assert own.choice == own.closest
    history, real_time = (
        trendcycle.decompose(series(), c["name"], **c["settings"]).cycle
        for c in own.choice.values()
    )
    assert_allclose(own.cycle["cycle"], history)
    assert own.latest["cycle"] == real_time.iloc[-1] == own.cycle["closest_real_time"].iloc[-1]
    model = make("filters", "uc_bayes")(series().to_numpy()[:, None])
    posterior = norm(model.cycle[:, 0], model.paths["cycle_se"][:, 0])
    inside = posterior.cdf(own.cycle["high"]) - posterior.cdf(own.cycle["low"])
    assert_allclose(inside[history.notna()], 0.9, atol=1e-6)


def test_an_outlier_is_modelled_or_else_named_and_excluded_dates_do_not_bend_the_trend(advice):
    y = series()
    y["1990Q2"] -= 12
    modelled = trendcycle.recommend(y, **QUICK)
    assert modelled.notes == []
    assert "change at 1990Q2, 1990Q3 as extreme" in words(modelled)
    assert modelled.cycle["cycle"]["1990Q2"] < advice.cycle["cycle"]["1990Q2"] - 10
    assert "only later data" in words(trendcycle.recommend(y[:"1990Q3"], **QUICK))
    with pytest.warns(UserWarning, match=r"Outliers.*'exclude=\[1990Q2"):
        trendcycle.recommend(y, **STANDARD)
    for settings in (QUICK, STANDARD):
        cleaned, clean = (
            trendcycle.recommend(x, exclude="1990Q2", **settings).cycle for x in (y, series())
        )
        assert_allclose(cleaned["trend"], clean["trend"])
        assert cleaned["high"]["1990Q2"] < clean["cycle"]["1990Q2"]


def test_a_seasonal_series_is_refused_or_adjusted():
    seasonal = series() + np.resize([2, -1, 0.5, -1.5], 160)
    with pytest.raises(trendcycle.TrendcycleError, match="seasonal=remove"):
        trendcycle.recommend(seasonal)
    with pytest.warns(UserWarning, match="seasonal pattern was removed"):
        adjusted = trendcycle.recommend(seasonal, seasonal="remove", **QUICK)
    assert_allclose(adjusted.cycle["observed"], series(), atol=0.2)


@pytest.mark.parametrize(("n", "freq", "usual"), [(60, "Y", "6.25"), (240, "M", "129600")])
def test_the_grid_follows_the_frequency(n, freq, usual):
    advice = trendcycle.recommend(series(n, freq), replications=40)
    assert f"hp lamb={usual}" in set(advice.check["filter"])


def test_a_chosen_function_can_be_passed_on_to_decompose_and_is_stored_by_name(tmp_path):
    def scaled(y, share=1.0):
        return share * (y - y.mean())

    filters = {"mine": {"use": scaled, "share": 0.1}}
    advice = trendcycle.recommend(series(60), filters=filters, replications=40, out=tmp_path)
    choice = advice.choice["history"]
    again = trendcycle.decompose(series(60), choice["name"], **choice["settings"])
    assert_allclose(again.cycle, advice.cycle["cycle"])
    assert trendcycle.load(tmp_path).choice["history"] == choice | {"name": "mine"}


def test_gaps_fixed_settings_and_own_filters():
    def demeaned(y):
        return y - y.mean()

    filters = {"hp": {"lamb": 500}, "mine": demeaned, "cf": {}}
    tried = set(trendcycle.recommend(series(), replications=40, filters=filters).ranking["filter"])
    assert tried == {"hp", "mine", "cf high=32", "cf high=48", "cf high=64", "cf high=96"}
    holed = trendcycle.recommend(series().drop(pd.Period("1980Q1")), **STANDARD)
    assert "Not tried, as the series has gaps: bk, hamilton." in holed.notes


@pytest.mark.parametrize(("filters", "uses"), [("uc_bayes", 0), (["uc_bayes", "bk"], 1)])
def test_the_model_needs_no_standard_filter(filters, uses, tmp_path):
    advice = trendcycle.recommend(series(80), filters=filters, replications=40, out=tmp_path)
    assert len(advice.closest) == uses
    assert repr(trendcycle.load(tmp_path)) == repr(advice)


@pytest.mark.parametrize(
    ("data", "settings", "message"),
    [
        (series(30), {}, "needs at least 40"),
        (series(900, "D"), {}, "resample=monthly"),
        (series(1600, "M"), {}, "up to 1,500"),
        (series().to_numpy(), {}, "frequency=quarterly"),
        (series() * 0 + 3, {}, "constant or a straight line"),
        (economy(), {}, "takes one series"),
        (series(), {"exclude": "2050Q1"}, "not in the sample"),
        (series(), {"indicator": economy(12)["unemployment"]}, "must share 5 years"),
        (series(), {"filters": "bk"}, "none always gives a value in real time"),
        (series(), {"filters": "oracle"}, "needs the true process"),
        (series(), {"replications": 0}, "replications: must be from"),
    ],
)
def test_what_cannot_be_advised_on_says_why(data, settings, message):
    with pytest.raises(trendcycle.TrendcycleError, match=message):
        trendcycle.recommend(data, **settings)


def test_the_command_stores_what_load_and_report_open(cli):
    np.exp(series(80) / 100).to_csv("gdp.csv")
    line = "recommend gdp.csv transform=log replications=40 out=a"
    answer = cli(line).out.split("\n\n")[1]
    assert answer.startswith("The gap at 1979Q4 is")
    assert "% of the trend" in answer
    stored = trendcycle.load("a")
    direct = trendcycle.recommend("gdp.csv", transform="log", replications=40)
    assert repr(stored) == repr(direct)
    assert_frame_equal(stored.cycle, direct.cycle, check_names=False)
    assert json.loads(Path("a/manifest.json").read_text())["format_version"] == 3
    cli(line)
    assert "different recommendation" in cli(f"{line} seed=2", False).error()
    assert "different recommendation" in cli("run out=a", False).error()
    Path("a/report.html").unlink()
    cli("report a")
    assert line in Path("a/report.html").read_text()


@pytest.mark.parametrize("in_file", [True, False])
def test_every_suggested_command_works_and_gives_what_was_scored(cli, in_file):
    data = economy(100)
    data.to_csv("my data.csv")
    source, indicator = (
        ("my data.csv", "unemployment") if in_file else (data["gdp"], data["unemployment"])
    )
    settings = QUICK | {"indicator": indicator, "exclude": "1970Q2", "start": "1961Q1"}
    advice = trendcycle.recommend(source, out="my advice", **settings)
    steps = json.loads(Path("my advice/manifest.json").read_text())["next_steps"]
    first, *_, revisions, race = (command.removeprefix("trendcycle ") for _, command in steps)
    cli(f"{first} out=again.csv")
    assert_allclose(pd.read_csv("again.csv")["cycle"], advice.cycle["closest_history"], atol=1e-6)
    assert "the indicator is" in words(cli(revisions).out)
    cli(f"{race} replications=4 out=race")
    written = trendcycle.load("race").config["dgp"]["fitted"]
    assert written | {"use": "okun_drift"} == process_of(advice)


def test_a_suggested_command_excludes_the_same_row_of_an_array(cli):
    y = series(60).to_numpy()
    advice = trendcycle.recommend(y, frequency="quarterly", exclude=40, out="a", **QUICK)
    command = json.loads(Path("a/manifest.json").read_text())["next_steps"][0][1]
    cli(f"{command.removeprefix('trendcycle ')} out=again.csv")
    assert_allclose(pd.read_csv("again.csv")["cycle"], advice.cycle["closest_history"], atol=1e-6)


def test_run_takes_an_entry_of_fits(advice, tmp_path):
    process = advice.fits["process"][0]
    study = trendcycle.run(dgp=process, filters="hp", replications=4, out=tmp_path)
    (entry,) = study.config["dgp"].values()
    assert entry["ar"] == process_of(advice)["ar"]


def test_it_shows_in_a_notebook_and_draws_on_given_axes(advice):
    html = advice._repr_html_()
    assert html.index("The gap at 1999Q4") < html.index("<table")
    axes = Figure().subplots()
    assert advice.plot(ax=axes) is axes.figure
    assert_allclose(axes.lines[0].get_ydata(), advice.cycle["cycle"])


def test_a_recommendation_stored_in_format_1_opens_whole(cli):
    shutil.copytree(STORED, "a")
    stored = trendcycle.load("a")
    assert stored.cycle.index.equals(pd.period_range("1960", periods=40, freq="Y"))
    assert set(stored.check["model"]) < set(stored.fits["model"]) == set(stored.ranking["model"])
    assert stored.closest == stored.choice
    assert "use hamilton h=1, for history and in real time" in words(stored)
    assert "The gap at 1999 is +2.3" in words(stored)
    assert "grows 33-fold" in stored._repr_html_()
    assert len(stored.plot(ax=Figure().subplots(2)).axes[1].lines) > 1
    assert stored.choice["history"]["label"] in cli("report a").out
    page = Path("a/report.html").read_text()
    assert all(model in page for model in stored.fits["model"])


@pytest.mark.filterwarnings("ignore:The indicator ends")
def test_us_gdp_gives_a_gap_like_the_budget_office_s(data_dir):
    def read(name):
        values = pd.read_csv(data_dir / f"{name}.csv", index_col=0, parse_dates=True).iloc[:, 0]
        return 100 * np.log(values.to_period("Q"))

    def gap(**settings):
        return trendcycle.recommend(data_dir / "GDPC1.csv", transform="log", **QUICK, **settings)

    cbo = read("GDPC1_20190627") - read("GDPPOT_20190821")
    assert gap().cycle["cycle"].corr(cbo) > 0.72
    assert gap(indicator=data_dir / "UNRATE.csv").cycle["cycle"].corr(cbo) > 0.85
    assert gap(end="2020Q2").latest["cycle"] < -4.5


def test_the_chosen_filter_is_scored_on_replications_that_did_not_choose_it():
    advice = trendcycle.recommend(series(), filters={"hp": {"lamb": 1600}}, replications=48)
    drawn = trendcycle.simulate({"uc_bayes": process_of(advice)}, n_obs=160, replications=88)
    squares = (drawn.y.apply(lambda y: hpfilter(y, 1600)[0]) - drawn.cycle) ** 2
    for frame, used in ((advice.ranking, slice(0, 48)), (advice.check, slice(48, 88))):
        found = frame.query("filter == 'hp'").set_index("use")["rmse"]
        assert found["history"] == pytest.approx(np.sqrt(squares.to_numpy()[:, used].mean()))
        assert found["real time"] == pytest.approx(np.sqrt(squares.to_numpy()[-1, used].mean()))


def test_a_recommendation_among_functions_can_be_made_again_in_its_folder(tmp_path):
    # Each has another address in memory, as in a second run of a script.
    functions = [lambda y: y - y.mean(), lambda y: y - y.mean()]
    first, second = (
        trendcycle.recommend(series(), filters={"mine": f}, replications=40, out=tmp_path)
        for f in functions
    )
    assert first.ranking.equals(second.ranking)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_filter_that_ever_fails_is_not_chosen():
    def fragile(y):
        assert y[5] - y[4] < y[9] - y[8] or np.array_equal(y, series(80))
        return trendcycle.decompose(y, "hp", lamb=1600, frequency="quarterly").cycle.to_numpy()

    filters = {"fragile": fragile, "crude": lambda y: y - y.mean()}
    advice = trendcycle.recommend(series(80), filters=filters, replications=40)
    first = advice.ranking.iloc[0]
    assert (first["filter"], first["n_failed"] > 0) == ("fragile", True)
    assert advice.closest["history"]["label"] == "crude"


@pytest.mark.parametrize(("loss", "is_level"), [(0.5, True), (1.0, True), (2.0, False)])
def test_the_model_is_level_unless_another_filter_beats_it(loss, is_level):
    row = {"use": "history", "loss_mcse": 0.01}
    ranking = pd.DataFrame([row | {"filter": "hp", "loss": 1.0}])
    check = pd.DataFrame([row | {"filter": "uc_bayes", "loss": loss}])
    assert with_model(ranking, check, "uc_bayes")["level_with_best"][0] == is_level


@pytest.mark.parametrize(("n", "freq", "periods"), [(60, "Y", 1), (240, "M", 12)])
def test_trend_growth_is_given_per_year(n, freq, periods):
    advice = trendcycle.recommend(series(n, freq), **QUICK)
    said = float(words(advice).partition("The trend is changing by ")[2].split()[0])
    assert said == pytest.approx(periods * advice.cycle["growth"].iloc[-1], rel=0.1, abs=0.06)


def test_an_edited_recommendation_is_noticed(cli):
    trendcycle.recommend(series(60), filters="hp", replications=40, out="a")
    pd.read_parquet("a/cycle.parquet").assign(cycle=0.0).to_parquet("a/cycle.parquet")
    assert "cycle.parquet has been changed" in words(trendcycle.load("a"))


def test_a_long_boom_gets_its_caution_and_every_answer_states_the_limit(advice):
    with pytest.warns(UserWarning, match="A long boom may have gone into the trend"):
        trendcycle.recommend(series() + 0.025 * np.arange(-120, 40).clip(0) ** 2, **QUICK)
    assert not advice.notes
    assert "takes most of a boom or slump for trend" in words(advice)
