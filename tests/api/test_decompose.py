import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from openpyxl import load_workbook
from statsmodels.tsa.filters.hp_filter import hpfilter

import trendcycle
from trendcycle import TrendcycleError
from trendcycle.compose.catalogue import options
from trendcycle.compose.hydra_loader import Loader


@pytest.fixture
def table():
    values = 700 + np.random.default_rng(3).normal(0.8, 1, (120, 2)).cumsum(axis=0)
    return pd.DataFrame(values, pd.period_range("1970Q1", periods=120, freq="Q"), ["gdp", "cons"])


@pytest.fixture
def gdp(table):
    return table["gdp"]


@pytest.fixture
def file(table, tmp_path):
    table.rename_axis("date").to_csv(tmp_path / "us.csv")
    return tmp_path / "us.csv"


def test_a_series_comes_back_by_name_on_its_own_index(gdp):
    given = gdp.to_timestamp(how="end").iloc[::-1]
    result = trendcycle.decompose(given, "hp", lamb=400)
    assert_allclose(result.cycle.iloc[::-1], hpfilter(gdp, 400)[0], atol=1e-8)
    pd.testing.assert_series_equal(result.trend + result.cycle, given)
    pd.testing.assert_series_equal(result.observed, given)
    assert result.settings == {"hp": {"lamb": 400}}
    assert list(result.frame) == ["date", "series", "filter", "observed", "trend", "cycle"]
    assert_array_equal(result.frame["date"], given.index)
    with pytest.raises(TypeError):
        _, _ = result


def test_several_filters_on_a_table(table):
    result = trendcycle.decompose(table, ["hp", "hamilton"], transform="log", h=4)
    assert_allclose(result.observed, 100 * np.log(table))
    alone = trendcycle.decompose(result.observed["cons"], "hamilton", h=4).cycle
    pd.testing.assert_series_equal(result.cycle["hamilton"]["cons"], alone)
    rows = result.frame.query("series == 'cons' and filter == 'hamilton'")
    assert_array_equal(rows["cycle"], alone)
    assert_array_equal(rows["observed"], result.observed["cons"])


def test_labels_files_and_functions(file, gdp):
    def shrunk(y, share):
        return {"trend": share * y}

    chosen = {"hp@smooth": {"lamb": 25600}, "mine": shrunk}
    result = trendcycle.decompose(file, chosen, column="gdp", share=0.25)
    assert_allclose(result.cycle["smooth"], hpfilter(gdp, 25600)[0], atol=1e-7)
    assert_allclose(result.cycle["mine"], 0.75 * gdp)


@pytest.mark.parametrize(
    ("code", "lamb", "band", "h"),
    [("Y", 6.25, [2, 8, 3], 2), ("Q", 1600, [6, 32, 12], 8), ("M", 129600, [18, 96, 36], 24)],
)
def test_defaults_follow_the_frequency(gdp, code, lamb, band, h):
    dated = gdp.set_axis(pd.period_range("1900", periods=len(gdp), freq=code))
    used = trendcycle.decompose(dated, ["hp", "bk", "hamilton"]).settings
    assert [used["hp"]["lamb"], [*used["bk"].values()], used["hamilton"]["h"]] == [lamb, band, h]


def test_lists_and_unnamed_series_work(gdp):
    expected = trendcycle.decompose(gdp, "hamilton", h=2, p=5).cycle
    for given in (list(gdp), gdp.to_numpy(), pd.Series(gdp.to_numpy())):
        cycle = trendcycle.decompose(given, "hamilton", h=2, p=5).cycle
        assert_array_equal(cycle, expected)
    assert cycle.name is None
    with pytest.raises(TrendcycleError, match=r"frequency.*filters\.hp\.lamb"):
        trendcycle.decompose(list(gdp))


def test_each_column_is_filtered_on_its_own_span(table):
    table.iloc[:10, 0] = table.iloc[-7:, 1] = np.nan
    chosen = {"hp": {}, "bk": {}, "broken_linear": {"break_date": "1985Q1"}}
    result = trendcycle.decompose(table, chosen)
    for name, column in table.items():
        alone = trendcycle.decompose(column.dropna(), chosen).cycle.reindex(table.index)
        assert_array_equal(result.cycle.xs(name, axis=1, level=1), alone)
    kinks = result.trend["broken_linear"].diff().diff().abs().idxmax()
    assert set(kinks) == {pd.Period("1985Q2")}
    assert set(result.estimates["break_date"]) == {pd.Period("1985Q1")}
    assert result.settings["broken_linear"] == {"break_date": "1985Q1"}


def test_a_year_is_a_date_in_annual_data(gdp):
    annual = gdp.set_axis(pd.period_range("1900", periods=len(gdp), freq="Y"))
    for date in (1950, "1950", pd.Period("1950", "Y"), 51):
        result = trendcycle.decompose(annual, "broken_linear", break_date=date)
        assert result.settings["broken_linear"] == {"break_date": "1950"}


def test_a_missing_date_is_a_missing_value_which_only_some_filters_bridge(gdp):
    holed = gdp.mask(gdp.index == "1980Q2")
    trend = trendcycle.decompose(holed).trend
    assert trend.notna().all()
    assert_array_equal(trendcycle.decompose(holed.dropna()).trend, trend.drop("1980Q2"))
    for given in (holed, holed.dropna()):
        with pytest.raises(TrendcycleError, match="gdp has no value at 1980Q2, and hamilton"):
            trendcycle.decompose(given, "hamilton")


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("bk", {"end": "1974Q4"}, "20 observations .* at least 25"),
        ("bk", {"low": 40}, r"filters.bk.low: must be below high \(32\)"),
        ("cf", {"low": 40}, "filters.cf.low: must be below high"),
        ("hp", {"lamb": -1}, "filters.hp.lamb: must be positive"),
        ("hp", {"lam": 1}, "lam: no such setting"),
        ("hp", {"transfrom": "log"}, "did you mean transform"),
        ("hp", {"out": "x.txt"}, "out: must end in .csv, .xlsx or .parquet"),
        ("oracle", {}, "must be told the true process"),
        ("broken_linear", {"break_date": "1999Q4"}, "break_date: must lie inside the span of gdp"),
        ("broken_linear", {"break_date": 1985}, "break_date: 1985 covers 4 observations"),
        ([], {}, "name at least one"),
    ],
)
def test_refusals_name_the_cause(gdp, name, settings, message):
    with pytest.raises(TrendcycleError, match=message):
        trendcycle.decompose(gdp, name, **settings)


def test_a_failure_stays_in_its_column(table):
    def picky(y):
        if y[0] == table.iat[0, 0]:
            raise ValueError("not this one")
        return y - y.mean()

    with pytest.warns(UserWarning, match="picky failed on gdp: ValueError: not this one"):
        result = trendcycle.decompose(table, picky)
    assert list(result.cycle.notna().sum()) == [0, 120]
    assert list(result.failures["status"]) == ["failed"]
    with pytest.raises(TrendcycleError, match="not this one"):
        trendcycle.decompose(table["gdp"], picky)


def test_a_model_brings_its_estimates_and_a_band(gdp):
    result = trendcycle.decompose(gdp, ["hp", "hp_mle"], starts=3)
    assert {"lamb", "var_cycle_se"} <= set(result.estimates)
    has_errors = result.frame["cycle_se"].notna().groupby(result.frame["filter"]).mean()
    assert has_errors.to_dict() == {"hp": 0, "hp_mle": 1}
    figure = result.plot(recessions=True)
    assert len(figure.axes[1].collections) == 1
    assert len(figure.axes[1].patches) == 5
    assert_array_equal(figure.axes[1].lines[-1].get_ydata(), result.cycle["hp_mle"])


@pytest.mark.parametrize("name", sorted(set(options("filters")) - {"oracle", "oracle_real_time"}))
def test_every_filter_runs_from_the_command_line(cli, file, name):
    quick = f"filters.{name}.starts=2" * ("starts" in Loader(None).load("filters", name))
    out = cli(f"decompose us.csv column=gdp filters={name} {quick} out=c.csv").out
    assert f"\n{name}: " in out
    assert pd.read_csv("c.csv")["cycle"].notna().sum() >= (80 if name == "basel" else 96)


def test_the_command_says_what_it_read_and_used(cli, file, gdp):
    out = cli("decompose us.csv column=gdp out=c.parquet plot=c.svg").out
    assert "120 quarterly observations, 1970Q1 to 1999Q4" in out
    assert "hp: lamb=1600 (by default for quarterly data)" in out
    written = pd.read_parquet("c.parquet")
    assert_allclose(written["cycle"], hpfilter(gdp, 1600)[0], atol=1e-8)
    assert written["date"][1] == pd.Timestamp("1970-04-01")
    assert "Cycle of gdp" in file.with_name("c.svg").read_text()
    assert "lamb: auto" in cli("decompose us.csv --cfg job").out


def test_the_input_is_never_overwritten(cli, file):
    before = file.read_bytes()
    file.with_name("link.csv").symlink_to(file)
    for out in ("us.csv", file, "link.csv"):
        assert "is the file being read" in cli(f"decompose us.csv out={out}", False).error()
    assert file.read_bytes() == before


@pytest.mark.parametrize("name", ["=1+1", "#N/A", r"$ \million $"])
def test_names_stay_text(gdp, tmp_path, name):
    for suffix in ("xlsx", "csv"):
        files = {"out": tmp_path / f"c.{suffix}", "plot": tmp_path / "c.svg"}
        trendcycle.decompose(gdp.rename(name), "kmw", **files)
    book = load_workbook(tmp_path / "c.xlsx")
    for cell in (book["decomposition"]["B2"], book["estimates"]["A2"]):
        assert (cell.value, cell.data_type) == (name, "s")
    assert book["decomposition"]["D2"].value == pytest.approx(gdp.iloc[0])
    assert f"1970Q1,{name.replace('=', chr(39) + '=')}," in (tmp_path / "c.csv").read_text()
    assert name in (tmp_path / "c.svg").read_text()


def test_a_bare_setting_on_the_command_line_goes_to_each_filter_that_has_it(cli, file):
    line = "decompose us.csv column=gdp 'filters=[hp,hp@own,hamilton]' filters.own.lamb=9"
    out = cli(f"{line} lamb=6400").out
    assert "hp: lamb=6400." in out
    assert "own: lamb=9." in out
    assert "lamb?" in cli(f"{line} lam=6400", False).error()


def test_a_users_function_keeps_a_keyword_that_the_command_also_has(gdp):
    def moving(y, seasonal=3):
        return y - pd.Series(y).rolling(seasonal).mean()

    assert trendcycle.decompose(gdp, moving, seasonal=7).cycle.isna().sum() == 6


def test_so_it_does_at_the_value_that_is_the_commands_default(gdp):
    def scaled(y, forecast=8):
        return (1 + forecast) * y

    assert trendcycle.decompose(gdp, scaled, forecast=0).cycle.tolist() == gdp.tolist()
    assert trendcycle.decompose(gdp, scaled).cycle.tolist() == (9 * gdp).tolist()


def test_so_does_a_function_that_takes_any_keyword_or_one_in_a_config_file(gdp, tmp_path):
    def scaled(y, **options):
        return options["forecast"] * y

    (tmp_path / "filters").mkdir()
    (tmp_path / "filters" / "own.yaml").write_text("_target_: own_scale.scale\nforecast: 1\n")
    (tmp_path / "own_scale.py").write_text("def scale(y, forecast):\n    return forecast * y\n")
    for own in (scaled, "own"):
        result = trendcycle.decompose(gdp, own, forecast=3, config_dir=tmp_path)
        assert result.cycle.tolist() == (3 * gdp).tolist()


@pytest.mark.parametrize(("built_in", "key"), [("hp", "period"), ("cf", "k")])
def test_a_users_function_keeps_a_keyword_that_a_built_in_filter_has_gained(gdp, built_in, key):
    def scaled(y, period=1, k=1):
        return period * k * y

    cycles = trendcycle.decompose(gdp, [scaled, built_in], **{key: 8}).cycle
    assert cycles["scaled"].tolist() == (8 * gdp).tolist()
    assert cycles[built_in].tolist() == trendcycle.decompose(gdp, built_in).cycle.tolist()


def test_a_short_series_in_a_panel_is_left_out_and_the_rest_go_on(table):
    panel = pd.concat([table["gdp"][:5].rename("new"), table], axis=1)
    note = "hamilton left out new: too short, as it needs at least 17 observations"
    with pytest.warns(UserWarning, match=note):
        result = trendcycle.decompose(panel, ["hp", "hamilton"])
    assert result.cycle.count().tolist() == [5, 120, 120, 0, 109, 109]
    assert result.failures.iloc[0, :3].tolist() == ["new", "hamilton", "left out"]
    with pytest.warns(UserWarning, match=note):
        found = trendcycle.moments(panel, "hamilton")
    assert found.loc["gdp", "relative_sd"] == 1
    with pytest.raises(TrendcycleError, match=r"left out new .* try reference=gdp"):
        trendcycle.moments(panel, "hamilton", reference="new")


def test_fiscal_quarters_keep_their_labels_and_their_true_months(gdp):
    fiscal = gdp.set_axis(pd.period_range("1990Q1", periods=120, freq="Q-MAR"))
    kinked = trendcycle.decompose(fiscal, "broken_linear", break_date="2008Q1").trend
    assert str(kinked.diff().diff().abs().idxmax()) == "2008Q2"
    result = trendcycle.decompose(fiscal, exclude="2009Q1")
    assert_allclose(
        result.trend, trendcycle.decompose(fiscal.mask(fiscal.index == fiscal.index[76])).trend
    )
    axes = result.plot(recessions=True).axes[1]
    # Fiscal 1990Q1 began in April 1989, and the last recession shown in January 2008.
    assert (axes.lines[-1].get_xdata()[0], axes.patches[-1].get_x()) == (1989.25, 2008)


def test_polars_and_xarray_come_back_on_their_dates(table):
    polars, xarray = pytest.importorskip("polars"), pytest.importorskip("xarray")
    expected, days = trendcycle.decompose(table).cycle, table.index.to_timestamp()
    frame = polars.DataFrame({"date": list(days.date), **table.to_dict("list")})
    pd.testing.assert_frame_equal(trendcycle.decompose(frame).cycle, expected, check_names=False)
    array = xarray.DataArray(table.T, {"series": list(table), "time": days})
    cycle = trendcycle.decompose(array).cycle
    assert (list(cycle), list(cycle.index)) == (list(table), list(days))
    assert_array_equal(cycle, expected)
    assert_array_equal(trendcycle.decompose(array.sel(series="gdp")).cycle, expected["gdp"])


def test_trading_days_are_told_the_setting_that_works(gdp):
    days = gdp.set_axis(pd.bdate_range("2020-01-01", periods=120)).drop(pd.Timestamp("2020-04-10"))
    with pytest.raises(TrendcycleError, match="for trading days, add holidays=skip"):
        trendcycle.decompose(days, "difference")
    assert trendcycle.decompose(days, "difference", holidays="skip").cycle.count() == 118
