"""Every command that a message or `trendcycle series` suggests is pasted, and must read right."""

import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

from tests.data.test_expected import LAYOUTS, SETTING, expected_in, unique_keys
from trendcycle.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FILES = sorted({row["file"] for row in expected_in(LAYOUTS)})


@pytest.fixture
def follow(cli, capsys):
    """Run a command, paste what each refusal suggests, and return the file that it writes."""

    def run(line):
        for _ in range(5):
            Path("out.csv").unlink(missing_ok=True)
            if main(shlex.split(f"{line} out=out.csv")) == 0:
                return pd.read_csv("out.csv", dtype={"date": str})
            message = capsys.readouterr().err.splitlines()[-1]
            for command in re.findall(r"trendcycle (series .*)", message):
                cli(command)
            advice = unique_keys(re.findall(SETTING, message.partition("trendcycle series")[0]))
            assert advice, message
            line = " ".join([line, *advice])
        raise AssertionError(f"still refused: {line}")

    return run


def suggested(cli, file, settings=""):
    output = cli(f"series {shlex.quote(str(file))} {settings}").out
    return re.search(r"To filter one.*?: trendcycle (.*)", output)[1]


def assert_is_expected(written, folder, name):
    series = written.dropna(subset="observed")
    dates, values = series["date"].iloc[[0, -1]], series["observed"].iloc[[0, -1]]
    right = [
        [row["first_date"], row["last_date"], int(row.get("n") or row["count"])]
        + [pytest.approx(float(row[key]), rel=1e-12) for key in ("first_value", "last_value")]
        for row in expected_in(folder)
        if row["file"] == name
    ]
    assert [*dates, len(series), *values] in right


@pytest.mark.parametrize("name", FILES)
def test_the_command_that_series_suggests_works_as_it_stands(cli, name):
    cli(f"{suggested(cli, LAYOUTS / name)} out=out.csv")
    assert_is_expected(pd.read_csv("out.csv", dtype={"date": str}), LAYOUTS, name)


@pytest.mark.parametrize("name", FILES)
def test_the_messages_of_decompose_lead_to_the_right_dates_and_values(follow, name):
    assert_is_expected(follow(f"decompose {shlex.quote(str(LAYOUTS / name))}"), LAYOUTS, name)


def test_series_suggests_a_working_command_for_publishers_files(cli, input_samples):
    for name in {row["file"] for row in expected_in(input_samples)}:
        cli(f"{suggested(cli, input_samples / name)} out=out.csv")
        assert pd.read_csv("out.csv")["observed"].diff().nunique() > 5, name


def test_the_messages_about_an_indicator_reach_its_own_file(follow, gdp_and_rate):
    gdp, rate = gdp_and_rate
    gdp.to_csv("gdp.csv")
    with pd.ExcelWriter("labour market.xlsx") as book:
        # 5,123 is five or five thousand, and a constant code stands in front.
        text = rate.map("{:.3f}".format).str.replace(".", ",")
        pd.DataFrame({"sex": 9, "Rate, all": text, "Men": text[::-1].array}).to_excel(book)
        gdp.to_excel(book, sheet_name="Output")
    line = "decompose gdp.csv filters=uc_bayes draws=128"
    ours = follow(f"{line} 'indicator=labour market.xlsx'")
    rate.to_csv("rate.csv")
    # The model is blind to the indicator's units, so the first decimal mark on offer serves.
    assert ours["cycle"].tolist() == pytest.approx(
        follow(f"{line} indicator=rate.csv")["cycle"].tolist(), abs=1e-3
    )


@pytest.fixture
def gdp_and_rate():
    from statsmodels.datasets import macrodata

    data = macrodata.load_pandas().data[:120]
    data.index = pd.period_range("1959Q1", periods=120, freq="Q", name="date").astype(str)
    return data["realgdp"], data["unemp"]


def table(dates):
    return "date,x\n" + "".join(f'"{date}",{i * i % 17}.5\n' for i, date in enumerate(dates))


WEEKS = [f"wk {week} of {year}" for year in (2019, 2020) for week in range(1, 53)]
HOURS = pd.date_range("2020-01-01", periods=60, freq="6h").astype(str).tolist()
EVERY_45_DAYS = pd.date_range("2020-01-01", periods=60, freq="45D").astype(str).tolist()


@pytest.mark.parametrize(
    "dates",
    [
        WEEKS,
        WEEKS[:30],
        [x.replace("of 20", "'") for x in WEEKS],
        HOURS,
        EVERY_45_DAYS,
        range(45001, 45041),
    ],
)
def test_rows_are_offered_as_they_stand_only_if_they_run_forward(cli, dates):
    Path("forward.csv").write_text(table(dates))
    assert "date_column=none" in cli("decompose forward.csv", False).error()
    Path("backward.csv").write_text(table(dates[::-1]))
    assert "date_column=none" not in cli("decompose backward.csv", False).error()


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (table([2000, 2001, 2001, *range(2002, 2020)]), "rows 3 and 4 are both dated 2001"),
        (table([2000, "20x1", *range(2002, 2020)]).replace("date", "year"), "'20x1' is not a date"),
        (table(range(2000, 2020)).replace("9.5", "9.5x?", 1), "is not a usable number"),
        (table(f"01/{m:02}/{y}" for y in (2019,) for m in range(1, 13)), "date_order=dmy"),
    ],
)
def test_series_refuses_what_decompose_refuses_in_the_same_words(cli, content, problem):
    Path("data.csv").write_text(content)
    listed = cli("series data.csv", False)
    assert listed.error() == cli("decompose data.csv", False).error()
    assert problem in listed.error()
    assert "To filter one" not in listed.out


def test_series_takes_the_setting_that_its_refusal_names(cli):
    Path("data.csv").write_text(
        "year;x\n" + "".join(f"{2000 + i};{i * i + 1},{i:03}\n" for i in range(20))
    )
    assert "decimal=comma" in cli("series data.csv", False).error()
    cli(f"{suggested(cli, 'data.csv', 'decimal=comma')} out=out.csv")
    assert pd.read_csv("out.csv")["observed"][3] == 10.003


def test_series_passes_over_codes_years_and_columns_that_cannot_be_read(cli):
    rows = [
        f"{2000 + i // 4}Q{i % 4 + 1},9,{2000 + i // 4},{i * i % 7},{i * i % 11}" for i in range(40)
    ]
    rows[5] = "2001Q2,9,2001,oops,3"
    rows[39] = rows[39].rpartition(",")[0] + ","
    Path("data.csv").write_text("\n".join(["date,sex,regnskap,broken,sound", *rows]))
    assert suggested(cli, "data.csv").endswith("column=sound")
    assert cli("series data.csv").err.startswith("broken cannot be read yet: row 7: 'oops'")
