"""Tables that are timed by whole numbers, and the way back to a long panel's own rows."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from statsmodels.tsa.filters.hp_filter import hpfilter

import trendcycle
from trendcycle import TrendcycleError
from trendcycle.data.options import ReadOptions
from trendcycle.data.read import read

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SPANS = {7: range(100, 140), 3: range(120, 150), 12: range(105, 130)}


def panel(time="qdate", spans=SPANS):
    rng = np.random.default_rng(0)
    units = [
        pd.DataFrame({"id": unit, time: span, "gdp": rng.normal(1, 1, len(span)).cumsum()})
        for unit, span in spans.items()
    ]
    return pd.concat(units, ignore_index=True)


def assert_aligned(data, rows, time="qdate"):
    expected = rows.pivot(index=time, columns="id", values="gdp").rename(columns=str)
    expected = expected.reindex(range(expected.index.min(), expected.index.max() + 1))
    assert list(data.frame.index) == list(expected.index)
    assert_allclose(
        data.frame.rename(columns=lambda x: x.removeprefix("gdp/"))[expected.columns], expected
    )


@pytest.mark.parametrize("time", ["qdate", "time", "period", "t", "kvartalsnummer"])
def test_units_are_aligned_on_a_counter_of_any_name(load, time):
    rows = panel(time).drop(index=[5, 50]).sample(frac=1, random_state=1)
    assert_aligned(read(rows, ReadOptions(group="id")), rows, time)
    assert_aligned(read(rows.set_index(["id", time]), ReadOptions(group="id")), rows, time)
    assert_aligned(load(rows.to_csv(index=False), group="id", column="all"), rows, time)


@settings(max_examples=20)
@given(st.lists(st.tuples(st.integers(-30, 30), st.integers(5, 40)), min_size=2, max_size=5))
def test_any_spans_are_aligned(spans):
    assume(len(set(spans)) > 1)
    rows = panel(spans={i: range(first, first + n) for i, (first, n) in enumerate(spans)})
    assert_aligned(read(rows, ReadOptions(group="id")), rows)


def test_a_number_for_every_row_of_the_file_is_no_counter(load):
    rows = panel("n")
    assert_aligned(load(rows.to_csv(), group="id", column="gdp"), rows, "n")


@pytest.mark.parametrize("time", ["qdate", "quarter_id", "n"])
def test_units_are_not_joined_end_to_end_when_group_is_forgotten(time):
    with pytest.raises(TrendcycleError, match="repeat for each id; add group=id"):
        read(panel(time), ReadOptions(column="gdp"))


def test_a_named_counter_may_have_many_gaps_and_wins_over_other_columns():
    rows = panel("quarter_id").sample(frac=0.6, random_state=3).sort_index()
    rows["t"] = rows.groupby("id").cumcount()
    rows["year"] = 1960 + rows["quarter_id"] // 4
    for table in (rows, rows.drop(columns="year")):
        assert_aligned(read(table, ReadOptions(group="id", column="gdp")), rows, "quarter_id")


def test_a_counter_may_take_longer_steps():
    rows = panel("n").eval("n = 3 * n")
    frame = read(rows, ReadOptions(group="id")).frame
    assert list(frame.index) == list(range(300, 450, 3))
    assert (
        frame["gdp/3"].dropna().to_dict() == rows.query("id == 3").set_index("n")["gdp"].to_dict()
    )


@pytest.mark.parametrize("name", [None, "qdate"])
def test_a_counter_may_be_the_callers_index(name):
    rows = panel()
    assert_aligned(read(rows.set_index("qdate").rename_axis(name), ReadOptions(group="id")), rows)


def test_a_complete_panel_counts_its_rows_from_one_unless_the_counter_is_named():
    rows = panel(spans={1: range(100, 140), 2: range(100, 140)})
    rows["age"] = rows["qdate"] - 5 * rows["id"]
    for table in (rows, rows.rename(columns={"qdate": "obs"}), rows.drop(columns="qdate")):
        frame = read(table, ReadOptions(group="id", column="gdp", start="5")).frame
        assert list(frame.index) == list(range(5, 41))
        assert_allclose(frame["gdp/2"], rows["gdp"][44:])
    assert_aligned(read(rows, ReadOptions(group="id", column="gdp", date_column="qdate")), rows)


@pytest.mark.parametrize("name", ["T", "t"])
def test_a_variable_that_is_called_t_orders_nothing(name):
    table = pd.DataFrame({"y": np.arange(40.0), name: np.random.default_rng(0).permutation(40)})
    assert_allclose(read(table, ReadOptions()).frame, table)


def test_of_two_counters_that_disagree_the_one_that_is_advised_aligns():
    rows = panel("n")
    rows.insert(1, "k", rows.groupby("id").cumcount())
    with pytest.raises(TrendcycleError, match=r"k, n all count periods.*date_column=n$"):
        read(rows, ReadOptions(group="id", column="gdp"))
    assert_aligned(read(rows, ReadOptions(group="id", column="gdp", date_column="n")), rows, "n")


def test_start_and_end_are_counts():
    frame = read(panel(), ReadOptions(group="id", start="118", end="121")).frame
    assert frame["gdp/3"].notna().to_dict() == {118: False, 119: False, 120: True, 121: True}


def test_one_series_is_put_in_the_order_of_its_counter(load):
    data = load("t,x\n9,1.5\n8,2.5\n7,0.5\n6,4.5\n5,3.5\n4,7.5\n3,9.5\n1,6.5\n")
    assert data.frame["x"].dropna().to_dict() == {
        **{1: 6.5, 3: 9.5, 4: 7.5, 5: 3.5, 6: 4.5, 7: 0.5, 8: 2.5, 9: 1.5}
    }
    assert "inserted 1 absent period" in data.description


@pytest.mark.parametrize(
    ("value", "message"),
    [(np.nan, "row 4: '' in qdate is no whole number"), (103, "rows 3 and 4 both have qdate 103")],
)
def test_a_faulty_count_is_refused(value, message):
    rows = panel().astype({"qdate": float})
    rows.loc[4, "qdate"] = value
    with pytest.raises(TrendcycleError, match=message):
        read(rows, ReadOptions(group="id"))


def test_units_without_any_time_are_said_to_start_together():
    data = read(panel().drop(columns="qdate"), ReadOptions(group="id"))
    assert "started each series at its own first row" in data.description


def hp_by_unit(rows, time, column="gdp"):
    return rows.sort_values(time).groupby("id")[column].transform(lambda y: hpfilter(y)[0])


@pytest.mark.parametrize("dated", [False, True])
def test_results_join_on_the_callers_index_and_merge_on_their_keys(dated):
    rows = panel("date").sample(frac=1, random_state=2)
    if dated:
        rows["date"] = pd.PeriodIndex.from_ordinals(rows["date"], freq="Q").end_time.normalize()
    ours = trendcycle.decompose(rows, group="id", frequency="quarterly").by_row()
    assert list(ours) == ["id", "date", "trend", "cycle"]
    expected = hp_by_unit(rows, "date")[rows.index]
    assert_allclose(rows.join(ours["cycle"])["cycle"], expected, atol=1e-7)
    assert_allclose(rows.merge(ours, validate="1:1")["cycle"], expected, atol=1e-7)


def test_several_variables_and_filters_get_a_column_each_within_the_sample():
    rows = panel().assign(hours=lambda x: x["gdp"] ** 2)
    indexed, reading = rows.set_index(["id", "qdate"]), {"group": "id", "frequency": "quarterly"}
    ours = trendcycle.decompose(indexed, ["hp", "cf"], start=110, **reading).by_row()
    assert list(ours)[:5] == [
        *("gdp_hp_trend", "gdp_hp_cycle", "gdp_cf_trend", "gdp_cf_cycle", "hours_hp_trend")
    ]
    rows = rows[rows["qdate"] >= 110]
    assert ours.index.equals(rows.set_index(["id", "qdate"]).index)
    assert_allclose(
        ours["hours_hp_cycle"], hp_by_unit(rows, "qdate", "hours")[rows.index], atol=1e-7
    )


@pytest.mark.parametrize("suffix", ["csv", "parquet", "xlsx"])
def test_a_file_by_row_has_the_keys_as_they_were_spelt(cli, suffix):
    rows = panel("when")
    rows["when"] = pd.PeriodIndex.from_ordinals(rows["when"], freq="Q").strftime("%Y-%m-%d")
    rows.to_csv("panel.csv", index=False)
    cli(f"decompose panel.csv group=id column=gdp by_row=true out=cycles.{suffix}")
    ours = getattr(pd, f"read_{suffix.replace('xlsx', 'excel')}")(f"cycles.{suffix}")
    expected = hp_by_unit(rows, "when")[rows.index]
    assert_allclose(rows.merge(ours, on=["id", "when"])["cycle"], expected, atol=1e-7)


def test_a_key_is_not_written_as_a_formula(cli):
    panel().replace({"id": {7: "=A1", 3: "b", 12: "c"}}).to_csv("panel.csv", index=False)
    cli("decompose panel.csv group=id column=gdp lamb=1600 by_row=true out=cycles.csv")
    assert set(pd.read_csv("cycles.csv")["id"]) == {"'=A1", "b", "c"}


def test_other_data_have_no_rows_to_go_back_to():
    rows = panel("date")
    rows["date"] = pd.PeriodIndex.from_ordinals(rows["date"], freq="Q")
    for result in (
        trendcycle.decompose(rows, group="id", resample="annual"),
        trendcycle.decompose(rows["gdp"], lamb=1600),
    ):
        with pytest.raises(TrendcycleError, match="by_row: needs a long panel"):
            result.by_row()


def test_a_unit_without_a_variable_gets_no_other_units_results():
    rows = panel().assign(hours=lambda x: (x["gdp"] ** 2).where(x["id"] != 3))
    ours = trendcycle.decompose(rows, group="id", lamb=1600).by_row()
    assert ours["hours_cycle"].isna().equals(rows["id"] == 3)
    alone = trendcycle.decompose(rows, group="id", column="hours", lamb=1600).by_row()
    assert_allclose(alone["cycle"], ours["hours_cycle"].dropna())


def test_keys_survive_leading_zeros_mixed_types_and_standing_in_the_index_too(cli):
    panel().replace({"id": {7: "007"}}).to_csv("panel.csv", index=False)
    cli("decompose panel.csv group=id column=gdp lamb=1600 by_row=true out=a.parquet")
    assert set(pd.read_parquet("a.parquet")["id"]) == {"007", "3", "12"}
    rows = (
        panel()
        .replace({"id": {7: "b"}})
        .set_index("id")
        .set_index("qdate", drop=False, append=True)
    )
    trendcycle.decompose(rows, group="id", column="gdp", lamb=1600, by_row=True, out="b.parquet")
    written = pd.read_parquet("b.parquet")
    assert list(written) == ["id", "qdate", "trend", "cycle"]
    assert set(written["id"]) == {"b", "3", "12"}


def test_units_without_a_shared_count_are_not_joined_end_to_end_either():
    apart = panel(spans={1: range(100, 140), 2: range(140, 180)})
    for table in (apart, apart.drop(columns="qdate")):
        with pytest.raises(TrendcycleError, match="add group=id"):
            read(table, ReadOptions(column="gdp"))


@pytest.mark.parametrize(("time", "frequency"), [("mdate", "monthly"), ("n", "quarterly")])
def test_series_guesses_the_frequency_from_the_counters_name_and_says_so(cli, time, frequency):
    panel(time).to_csv("panel.csv", index=False)
    advice = cli("series panel.csv").out.splitlines()[-1]
    assert advice.startswith(f"To filter one, if it is {frequency}:")
    assert advice.endswith(f"group=id column=gdp/7 frequency={frequency}")
