import numpy as np
import pytest
from numpy.testing import assert_array_equal

from trendcycle.core.errors import DataError, SettingError

PLAIN = "date,gdp\n2020Q1,1234.5\n2020Q2,-2.25\n2020Q3,3\n"
SEMICOLONS = PLAIN.replace(",", ";").replace(".", ",")

SAME_TABLE = {
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": PLAIN.encode("utf-16-le"),
    "carriage returns": PLAIN.replace("\n", "\r"),
    "decimal commas": SEMICOLONS,
    "thousands points": SEMICOLONS.replace("1234", "1.234"),
    "thousands spaces": SEMICOLONS.replace("1234", "1\u202f234"),
    "thousands commas": PLAIN.replace("1234.5", '"1,234.5" '),
    "bars": PLAIN.replace(",", "|"),
    "aligned": " " + PLAIN.replace(",", "    "),
    "minus sign": PLAIN.replace("-", "−"),
    "full width": PLAIN.replace("1234.5", "１２３４．５"),
    "exponent": PLAIN.replace("1234.5", "1.2345E+03"),
    "currency": PLAIN.replace("1234.5", "$1234.5"),
    "title and footer": f"Output, real, in full\n2021-01-05\n\n{SEMICOLONS}\nSource: us, 2021",
    "total": PLAIN + "Total,1235.25\n",
    "units": PLAIN.replace("gdp\n", "gdp\n,bn\n"),
    "upper header": "Details,Values\n" + PLAIN,
    "code rows": PLAIN.replace("gdp\n", "gdp\nfactors,0\ntransform,5\n"),
    "key and value rows": PLAIN.replace("date,gdp", "Title,X\nCDID,gdp\nRelease date,23-12-2024"),
    "empty row": PLAIN.replace("2020Q2", "\n2020Q2"),
    "trailing separator": PLAIN.replace("\n", ",\n"),
    "newest first": "date,gdp\n2020Q3,3\n2020Q2,-2.25\n2020Q1,1234.5",
    "dates last": "gdp,when\n1234.5,2020Q1\n-2.25,2020Q2\n3,2020Q3",
    "year and quarter": "year,quarter,gdp\n2020.0,1,1234.5\n2020.0,2,-2.25\n2020.0,3,3",
    "year stated once": ",,gdp\n2020,Q1,1234.5\n,Q2,-2.25\n,Q3,3",
    "day numbers": "date,gdp\n43831,1234.5\n43922,-2.25\n44013,3",
}


@pytest.mark.parametrize("form", SAME_TABLE)
def test_every_form_gives_the_same_table(load, form):
    data = load(SAME_TABLE[form])
    assert data.frame.to_dict("list") == {"gdp": [1234.5, -2.25, 3]}
    assert list(data.frame.index.astype(str)) == ["2020Q1", "2020Q2", "2020Q3"]
    assert data.frequency == "quarterly"


def test_the_description_tells_all(load):
    data = load("Output\ndate,gdp,flag\n2021Q1,4,p\n2020Q3,:,\n2020Q2,2,\n2020Q1,1,\nTotal,7,")
    assert data.description == (
        "Read gdp from data.csv: 5 quarterly observations, 2020Q1 to 2021Q1, 2 values missing; "
        "left out text or empty columns (flag); skipped 1 row above the data (Output); "
        "skipped 1 row below the data (Total); reversed the newest-first rows; "
        "inserted 1 absent date (first 2020Q4); took ':' for missing"
    )
    assert_array_equal(data.frame["gdp"], [1, 2, np.nan, np.nan, 4])


@pytest.mark.parametrize("mark", ["", ".", "..", "...", ":", "-", "NA", "n/a", "NaN", "#N/A", "x"])
def test_marks_for_a_missing_value(load, mark):
    assert_array_equal(load(PLAIN.replace("-2.25", mark)).frame["gdp"], [1234.5, np.nan, 3])


@pytest.mark.parametrize(
    ("content", "values"),
    [
        ("1.5\n2\n3\n", [1.5, 2, 3]),
        ("x\n1,5\n2,25\n", [1.5, 2.25]),
        ("10y\nNA\n1\n\n3\n", [np.nan, 1, np.nan, 3]),
        ("x\n1950\n1951\n1952\n", [1950, 1951, 1952]),
        (",0\n0,1.5\n1,2.5\n2,4\n", [1.5, 2.5, 4]),
        ("time,x\n1,5\n2,6\n3,8\n", [5, 6, 8]),
    ],
)
def test_undated(load, content, values):
    data = load(content)
    assert_array_equal(data.frame.iloc[:, 0], values)
    assert (data.frequency, data.frame.index[0]) == (None, 1)
    assert load(content, frequency="monthly").frequency == "monthly"


def test_a_doubtful_decimal_mark_is_asked_for(load):
    content = "year;x\n2001;1.234\n2002;987\n"
    with pytest.raises(SettingError, match=r"row 2: 1.234 is 1.234 with decimal=point and 1234"):
        load(content)
    assert list(load(content, decimal="comma").frame["x"]) == [1234, 987]
    assert list(load(content, decimal="point").frame["x"]) == [1.234, 987]
    assert load("year;x;y\n2001;1.234;0,5\n2002;987;1", column="x").frame.iat[0, 0] == 1234
    assert load("year;x\n2001;2 710,349\n2002;2 711,001").frame.iat[0, 0] == 2710.349


def test_one_column_or_two_is_asked_for_without_a_header(load):
    content = "2001,5\n2002,25\n"
    with pytest.raises(SettingError, match="one number with decimal=comma"):
        load(content)
    assert list(load(content, decimal="comma").frame.iloc[:, 0]) == [2001.5, 2002.25]
    assert list(load(content, decimal="point").frame.iloc[:, 0]) == [5, 25]


def test_code_pages(load):
    western = load(PLAIN.replace("gdp", "Größe €").encode("cp1252"))
    assert list(western.frame) == ["Größe €"]
    assert "took the text for cp1252" in western.description
    russian = PLAIN.replace("gdp", "ВВП").encode("cp1251")
    assert list(load(russian, encoding="cp1251").frame) == ["ВВП"]
    for encoding in ("utf-8", "klingon", "hex"):
        with pytest.raises(SettingError, match=r"^encoding: "):
            load(russian, encoding=encoding)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "nothing in it"),
        ("date,gdp\n", "found no numbers"),
        (PLAIN.replace("-2.25", "about 2"), "row 3: 'about 2' in gdp is not a usable number"),
        (PLAIN.replace("-2.25", "2¹"), "row 3: '2¹'"),
        (PLAIN.replace("-2.25", "1e308"), "row 3: '1e308'"),
        (PLAIN.replace("-2.25", "1e999"), "row 3: '1e999'"),
        (PLAIN.replace("-2.25", '"2,25"'), "row 3: '2,25' in gdp has the other decimal mark"),
        (PLAIN.replace("1234.5", "1,234.5"), "row 2 has more cells than the header"),
        (PLAIN.replace("-2.25", '"2'), "line 3 has a stray quotation mark"),
        (PLAIN.replace("2020Q1", "202OQ1"), "row 2: '202OQ1' is not a date"),
        (PLAIN.replace("2020Q3", "2020Q3?"), r"row 4: '2020Q3\?' is not a date"),
        (PLAIN.replace("2020Q2", ""), "row 3 has no date"),
        (PLAIN.replace("Q3", "Q2"), "rows 3 and 4 are both dated 2020Q2"),
        ("x\ninf\n2\n3\n4", "row 2: 'inf'"),
        ("x\nabout 2710.5\n2\n3\n4", "row 2: 'about 2710.5'"),
        ("d,x\n1/1/1947,1\n4/1/1947,2\n7/1/47,3", "has no century"),
        ("d,x\nwk 51 of 2020,1\nwk 52 of 2020,2", "date_column=none"),
        ("date,x\n43831,1\n43832,2", "day numbers"),
        ("land,in 1990,in 1991,in 1992\nA,1,2,3\nB,5,6,7", "dates seem to run across"),
        ("<!DOCTYPE html>\n<html>1</html>", "HTML"),
        (b"\x1f\x8b\x08", "compressed"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text"),
    ],
)
def test_refusals_name_the_file_and_the_cause(load, content, message):
    with pytest.raises(DataError, match=rf"data\.csv: .*{message}"):
        load(content)
