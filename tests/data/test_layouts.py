"""Kinds of layout. Each value spells its own date: 12.03 belongs to 2012's third period."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from trendcycle.core.errors import DataError, SettingError, TrendcycleError
from trendcycle.data.options import ReadOptions
from trendcycle.data.read import read
from trendcycle.data.readers import date_rows

YEARS = range(2010, 2015)
QUARTERS = [(year, q) for year in YEARS for q in (1, 2, 3, 4)]
MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()  # noqa: SIM905
ROMAN = ("I", "II", "III", "IV")
FISCAL = [*range(4, 13), 1, 2, 3]


def v(year, part=0):
    return round(year - 2000 + part / 100, 2)


def text(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def assert_own_dates(data, frequency, count):
    series = data.frame.squeeze("columns")
    parts = {"annual": 0, "quarterly": series.index.quarter, "monthly": series.index.month}
    assert (data.frequency, len(series)) == (frequency, count)
    np.testing.assert_allclose(series, series.index.year - 2000 + parts[frequency] / 100)


def over(cells):
    return [cell for year in YEARS for cell in cells(year)]


def quarters(year):
    return [v(year, q) for q in (1, 2, 3, 4)]


GDP = ["gdp", *over(quarters)]
QUARTERLY = {
    "quarters down, years across": text(
        ["", *YEARS], *([f"Q{q}", *(v(y, q) for y in YEARS)] for q in (1, 2, 3, 4))
    ),
    "grid with totals": text(["Year", *ROMAN, "Total"], *([y, *quarters(y), 99] for y in YEARS)),
    "merged years with totals": text(
        ["", *over(lambda y: [y, "", "", "", ""])],
        ["", *over(lambda y: [*ROMAN, "Year"])],
        ["gdp", *over(lambda y: [*quarters(y), 99])],
    ),
    "numbered quarters": text(["", *over(lambda y: [y] * 4)], ["", *[1, 2, 3, 4] * 5], GDP),
    "quarter over year": text(["", *ROMAN * 5], ["", *over(lambda y: [y] * 4)], GDP),
    "names from R": text(["id", *(f"X{y}.Q{q}" for y, q in QUARTERS)], GDP),
    "flags between": text(
        ["", *(cell for y, q in QUARTERS for cell in (f"{y}-Q{q}", ""))],
        ["gdp", *(cell for y, q in QUARTERS for cell in (v(y, q), "p"))],
    ),
    "continued in a second block": text(
        ["", *(f"{y}Q{q}" for y, q in QUARTERS[:8])],
        GDP[:9],
        [],
        ["", *(f"{y}Q{q}" for y, q in QUARTERS[8:])],
        ["gdp", *GDP[9:]],
    ),
    "years as headings": text(
        ["Period", "gdp"], *over(lambda y: [[y], *zip(ROMAN, quarters(y), strict=True)])
    ),
    "subtotals": text(
        ["Year", "Quarter", "gdp"],
        *over(lambda y: [*([y, f"Q{q}", v(y, q)] for q in (1, 2, 3, 4)), ["", "Total", 99]]),
    ),
    "a note and the header again": text(
        ["date", "gdp"],
        *([f"{y}Q{q}", v(y, q)] for y, q in QUARTERS[:8]),
        ["Table 1, continued"],
        ["date", "gdp"],
        *([f"{y}Q{q}", v(y, q)] for y, q in QUARTERS[8:]),
    ),
    "a code and its label": text(
        ["TIME", "Time", "gdp"], *([f"{y}-Q{q}", f"Q{q}-{y}", v(y, q)] for y, q in QUARTERS)
    ),
    "a quoted title with footnotes": '"Output, real" 1 2\n'
    + text(["", *(f"{y}Q{q}" for y, q in QUARTERS)], GDP),
}


@pytest.mark.parametrize("layout", QUARTERLY)
def test_one_quarterly_series_needs_no_setting(load, layout):
    assert_own_dates(load(QUARTERLY[layout]), "quarterly", 20)


def test_the_totals_of_a_grid_are_its_annual_series(load):
    content = text(["Year", *ROMAN, "Annual"], *([y, *quarters(y), v(y)] for y in YEARS))
    assert_own_dates(load(content, frequency="annual"), "annual", 5)
    assert list(load(content, column="II").frame["II"]) == [v(y, 2) for y in YEARS]


@pytest.mark.parametrize(
    "names", [["M1", "M2", "M3"], ["Q1", "Q2", "Q3", "Q4", "Q5"], [1, 2, 3, 4]]
)
def test_money_and_quintiles_are_no_grid(load, names):
    content = text(["year", *names], *([y, *(v(y, j) for j in range(len(names)))] for y in YEARS))
    assert load(content, column="all").frame.shape == (5, len(names))


def test_blanks_in_columns_lined_up_with_spaces(load):
    def line(year, months):
        return f"{year}{''.join(f'{v(year, m):7.2f}' for m in months):84}   99.00\n"

    header = "year" + "".join(f"{month:>7}" for month in MONTHS) + "     ann\n"
    content = header + line(2010, range(1, 13)) + line(2011, range(1, 13)) + line(2012, [1, 2])
    assert_own_dates(load(content), "monthly", 26)


def test_a_fiscal_grid_is_read_only_if_it_names_both_years(load):
    def grid(name):
        rows = ([name(y), *(v(y + (m < 4), m) for m in FISCAL)] for y in YEARS)
        return text(["Year", *(MONTHS[m - 1] for m in FISCAL)], *rows)

    assert_own_dates(load(grid(lambda y: f"{y}-{y - 1999}")), "monthly", 60)
    with pytest.raises(DataError, match="in doubt which year"):
        load(grid(str))


@pytest.mark.parametrize(("gap", "heading"), [([""], ""), ([], "Year"), ([], "")])
def test_tables_side_by_side_keep_their_own_dates(load, gap, heading):
    rows = ([y, v(y), *gap, y - 7, v(y - 7)] for y in range(2010, 2020))
    content = text(["Year", "a", *gap, heading, "b"], *rows)
    assert_own_dates(load(content, column="a"), "annual", 10)
    assert_own_dates(load(content, column="b"), "annual", 10)
    assert load(content, column="all").frame.shape == (17, 2)


def test_a_table_with_unknown_dates_never_takes_its_neighbours(load):
    def content(spelling):
        rows = (
            [spelling.format(1990 + i), i, "", f"{y}Q{q}", v(y, q)]
            for i, (y, q) in enumerate(QUARTERS)
        )
        return text(["", "a", "", "", "b"], *rows)

    assert_own_dates(load(content("Harvest of {}"), column="b"), "quarterly", 20)
    with pytest.raises(DataError, match=r"'Harvest of 1990' .*is not a date"):
        load(content("Harvest of {}"), column="a")
    assert load(content('"{:,}"'), column="a").frequency is None


def test_a_release_date_starts_no_table(load):
    rows = ([f"{y}Q{q}", 1, f"{y + 1}-{3 * q:02}-15", v(y, q)] for y, q in QUARTERS)
    assert_own_dates(load(text(["date", "a", "updated", "b"], *rows), column="b"), "quarterly", 20)


def test_tables_below_each_other(load):
    def table(title, extra):
        return [[title], ["year", "gdp"], *([y, v(y) + extra] for y in YEARS), []]

    content = text(*table("North", 100), *table("South", 0))
    with pytest.raises(SettingError, match=r"gdp fits 2 series \(North/gdp, South/gdp\)"):
        load(content, column="gdp")
    assert_own_dates(load(content, column="South"), "annual", 5)
    content = text(["date", "gdp"], *([f"{y}Q{q}", v(y, q)] for y, q in QUARTERS), *table("", 0))
    assert_own_dates(load(content, column="gdp"), "quarterly", 20)
    assert_own_dates(load(content, column="gdp", frequency="annual"), "annual", 5)
    with pytest.raises(SettingError, match="have different dates"):
        load(content, column=["gdp", "table2/gdp"])


def test_vintages_stay_one_column_each(load):
    rows = ([f"{y}Q{q}", v(y, q), 1, 2] for y, q in QUARTERS)
    content = text(["date", "2015Q1", "2015Q2", "2015Q3"], *rows)
    assert_own_dates(load(content, column="2015Q1"), "quarterly", 20)


def test_any_unique_label_finds_a_series(load):
    content = text(
        ["Land", "Code", "Item", *YEARS],
        ["North", "N", "Output", 1, 2, 3, 4, 5],
        ["North", "N", "Prices", *map(v, YEARS)],
        ["South", "S", "Output", 6, 7, 8, 9, 9],
    )
    assert list(load(content, column="all").frame) == ["North/Output", "North/Prices", "South"]
    for word in ("prices", "North/Prices", "Prices/N"):
        assert_own_dates(load(content, column=word), "annual", 5)
    with pytest.raises(SettingError, match=r"North fits 2 series.*column=North/Output"):
        load(content, column="North")


def test_a_merged_label_may_stand_in_a_row_without_values(load):
    content = text(
        ["Land", "Item", *YEARS],
        ["North", "Output", 1, 2, 3, 4, 5],
        ["South", "Prices", *[".."] * 5],
        ["", "Output", *map(v, YEARS)],
    )
    assert_own_dates(load(content, column="South"), "annual", 5)


def test_values_that_look_like_years_start_no_table(load):
    rows = [["Staff"], ["Heads", 1950, 1975, 1990, 2001, 2002], ["gdp", *map(v, YEARS)]]
    content = text(["", *YEARS], ["cpi", 1, 2, 3, 5, 8], [], *rows)
    assert_own_dates(load(content, column="gdp"), "annual", 5)


def test_items_numbered_like_quarters_are_no_grid(load):
    items = zip(ROMAN, ("Goods", "Services", "Income", "Transfers"), strict=True)
    content = text(["", "", *YEARS], *([*item, *map(v, YEARS)] for item in items))
    assert load(content, column="all").frame.shape == (5, 4)


def test_a_series_takes_the_frequency_at_which_it_has_values(load):
    content = text(
        ["", *YEARS, *(f"{y}Q{q}" for y, q in QUARTERS)],
        ["debt", *map(v, YEARS)],
        ["gdp", *[""] * 5, *GDP[1:]],
    )
    assert_own_dates(load(content, column="debt"), "annual", 5)
    assert_own_dates(load(content, column="gdp"), "quarterly", 20)


@pytest.mark.parametrize("spelling", ["gdp_{}", "wk 1 of {}", "{}年1期"])
def test_unknown_dates_across_are_never_filtered_across_countries(load, spelling):
    rows = ([land, *map(v, YEARS)] for land in ("North", "South", "East"))
    with pytest.raises(DataError, match="dates seem to run across"):
        load(text(["land", *map(spelling.format, YEARS)], *rows), frequency="annual", column="all")


@pytest.mark.parametrize(
    "row",
    ["2009Q4,about 7", "2009Q3,1", "2009Q5,1", ",1", "2009,1", "2009Q4,1,234", '2009Q4,"1', "9,1"],
)
def test_a_row_outside_the_sample_never_blocks(load, row):
    lines = ["2009Q2,1", "2009Q3,1", row, *(f"{y}Q{q},{v(y, q)}" for y, q in QUARTERS)]
    for order in (lines, lines[::-1]):
        content = "\n".join(["date,gdp", *order])
        with pytest.raises((DataError, SettingError)):
            load(content)
        with pytest.raises((DataError, SettingError)):
            load(content, end=2012)
        assert_own_dates(load(content, start=2010), "quarterly", 20)


def test_flags_are_reported_and_magnitudes_are_not_flags(load):
    content = "year,x\n2001,1.5 p\n2002,2 bep\n2003,3*\n2004,: c\n2005,5(r)\n"
    data = load(content)
    np.testing.assert_array_equal(data.frame["x"], [1.5, 2, 3, np.nan, 5])
    assert "read 4 values flagged '(r)', '*', 'bep', 'p'" in data.description
    for magnitude in ("k", " m", " bn", "B", " B", " cr", "b"):
        with pytest.raises(DataError, match="not a usable number"):
            load(content.replace(" p", magnitude))


@pytest.mark.parametrize(
    ("step", "advice"),
    [
        ("2W", {"frequency": "weekly", "resample": "monthly"}),
        ("2MS", {"frequency": "monthly"}),
        ("5YS", {"frequency": "annual"}),
        ("SMS", {"frequency": "daily", "resample": "monthly"}),
    ],
)
def test_other_calendars_name_the_setting_that_works(load, step, advice):
    days = pd.date_range("1900", periods=30, freq=step).date
    content = text(["date", "x"], *zip(days, range(30), strict=True))
    with pytest.raises(DataError, match=" ".join(f"{k}={value}" for k, value in advice.items())):
        load(content)
    assert load(content, **advice).frame["x"].count() >= 12


@pytest.mark.parametrize("week", ["Mon Tue Wed Thu Fri", "Sun Mon Tue Wed Thu"])
def test_holidays_can_be_skipped(load, week):
    days = pd.bdate_range("2020", periods=60, freq="C", weekmask=week, holidays=["2020-02-17"])
    content = text(["date", "x"], *zip(days.date, [*range(10), ".", *range(10, 59)], strict=True))
    data = load(content, holidays="skip")
    assert (data.frequency, list(data.frame["x"])) == ("business_daily", list(range(59)))
    assert list(data.frame.index) == list(days.delete(10))
    assert data.locate(str(days[20].date()), "break_date") == 19
    with pytest.raises(SettingError, match="only daily data"):
        load(QUARTERLY["subtotals"], holidays="skip")


def coded(heading, codes, by_year):
    pairs = [(year, code) for code in codes for year in range(2000, 2012)]
    rows = (
        f"{year},{code},{year % 7}.{i}"
        for i, (year, code) in enumerate(sorted(pairs) if by_year else pairs)
    )
    return "\n".join([f"year,{heading},value", *rows])


@pytest.mark.parametrize(
    ("heading", "codes", "by_year"),
    [
        ("scenario", ["S1", "S2"], True),
        ("variant", ["S1", "S2"], False),
        ("Szenario", ["S1", "S2"], True),
        ("household", ["H1", "H2"], False),
        ("variant", ["S1", "S2", "S3"], True),
        ("money", ["M1", "M2", "M3"], True),
        ("money", ["M0", "M1", "M2", "M3", "M4"], False),
        ("income", ["Q1", "Q2", "Q3", "Q4", "Q5"], True),
        ("quartile", ["Q1", "Q2", "Q3", "Q4"], True),
    ],
)
def test_codes_that_look_like_parts_of_a_year_tell_series_apart(load, heading, codes, by_year):
    with pytest.raises(TrendcycleError, match=f"add group={heading}"):
        load(coded(heading, codes, by_year))
    data = load(coded(heading, codes, by_year), group=heading, column="all")
    assert (data.frequency, list(data.frame), len(data.frame)) == ("annual", codes, 12)


@pytest.mark.parametrize(
    ("heading", "codes", "by_year", "frequency"),
    [
        ("semester", ["S1", "S2"], False, "semiannual"),
        ("halvår", ["S1", "S2"], True, "semiannual"),
        ("variable", ["Q1", "Q2", "Q3", "Q4"], False, "quarterly"),
        ("sample_quarter", ["Q1", "Q2", "Q3", "Q4"], True, "quarterly"),
        ("md", ["M03", "M06", "M09", "M12"], True, "quarterly"),
    ],
)
def test_parts_of_a_year_stay_dates_unless_group_names_them(
    load, heading, codes, by_year, frequency
):
    assert load(coded(heading, codes, by_year)).frequency == frequency
    assert list(load(coded(heading, codes, by_year), group=heading, column="all").frame) == codes


@pytest.mark.parametrize("mark", ["#NAME?", "#N/A", "#WERT!", "#DIV/0!", "NA", "########", "NaT"])
def test_a_row_that_has_lost_its_date_is_reported_and_names_nothing(load, mark):
    data = load("\n".join([f"{mark},501.7", *(f"2010-{m:02}-28,{m * m}.5" for m in range(2, 13))]))
    assert (list(data.frame), data.frame.iloc[0, 0]) == (["column2"], 4.5)
    assert f"1 row with values but no date (row 1 has '{mark}')" in data.description


@pytest.mark.parametrize(
    "spelling", ["{month} {day}, 2020", "{day} {month} 2020", "{day} of {month}, 2020"]
)
def test_ordinal_days(load, spelling):
    days = ["23rd", "22nd", "21st", "20th"]
    rows = (f'"{spelling.format(day=day, month="March")}",{i}.5' for i, day in enumerate(days))
    series = load("\n".join(["date,x", *rows])).frame["x"]
    assert dict(zip(series.index.day, series, strict=True)) == {20: 3.5, 21: 2.5, 22: 1.5, 23: 0.5}


def test_a_last_day_and_the_next_first_day_are_not_taken_for_two_years(load):
    dates = [f"{year}-12-31" for year in range(2000, 2006)] + ["2006-01-01", "2007-01-01"]
    with pytest.raises(TrendcycleError, match="2006-01-01 follows 2005-12-31"):
        load("\n".join(["date,x", *(f"{date},{i}.5" for i, date in enumerate(dates))]))


def test_series_with_values_like_years_are_not_each_parsed_as_dates(load, monkeypatch):
    rng, parsed = np.random.default_rng(0), []
    values = (
        rng.uniform(1000, 3000, (300, 1)) + rng.normal(5, 20, (300, 40)).cumsum(axis=1)
    ).astype(int)
    cells = np.where(np.arange(40) >= rng.integers(0, 30, (300, 1)), values.astype(str), ":")
    names, quarters = [f"s{i}" for i in range(300)], pd.period_range("2000", periods=40, freq="Q")
    parse = date_rows.axis_frequency
    monkeypatch.setattr(date_rows, "axis_frequency", lambda x: parsed.append(x) or parse(x))
    data = load(pd.DataFrame(cells, names, quarters).to_csv(), column="s299")
    assert data.frame["s299"].iloc[-1] == values[-1, -1]
    assert len(parsed) < 5


def test_a_lost_date_is_told_from_a_header_of_codes_and_beside_a_column_of_text(load):
    assert list(load("-,101,102\n2000,1.5,2\n2001,2.5,4\n2002,4.5,3", column="all").frame) == [
        "101",
        "102",
    ]
    rows = ["#REF!,100.06,final", *(f"2010Q{q},{q * q}.5,final" for q in range(2, 5))]
    assert list(load("\n".join(rows)).frame) == ["column2"]


def test_empty_rows_inside_a_sheet_keep_their_place(tmp_path):
    book = openpyxl.Workbook()
    for row, value in {1: "x", 2: 1.5, 3: 2.5, 6: 4.5, 7: 3.5}.items():
        book.active.cell(row, 1, value)
    book.active.cell(500, 16_000).number_format = "0.0"
    book.save(tmp_path / "book.xlsx")
    series = read(tmp_path / "book.xlsx", ReadOptions()).frame["x"]
    assert series.dropna().to_dict() == {1: 1.5, 2: 2.5, 5: 4.5, 6: 3.5}


def test_a_column_that_has_lost_its_date_is_reported(load):
    data = load("item,#REF!,2010Q2,2010Q3,2010Q4\ngdp,1.5,2.5,4.5,3.5")
    assert data.frame["gdp"].tolist() == [2.5, 4.5, 3.5]
    assert "left out columns without a date (#REF!)" in data.description
