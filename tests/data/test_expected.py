"""Files in publishers' layouts against their right dates and values, and their messages' advice."""

import csv
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

from trendcycle.compose.overrides import parse
from trendcycle.core.errors import TrendcycleError
from trendcycle.data.options import ReadOptions
from trendcycle.data.read import read

LAYOUTS = Path(__file__).parent / "layouts"  # with invented numbers
SETTING = r"""'\w+=[^']+'|\b\w+=[^\s,;']+"""


def expected_in(folder):
    with (folder / "expected.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def as_settings(words):
    return dict(parse(shlex.split(" ".join(words))).values)


def check(folder, row):
    settings = as_settings(re.findall(SETTING, row["settings"]))
    data = read(folder / row["file"], ReadOptions(**settings))
    series = data.frame.squeeze("columns").dropna()
    found = (str(series.index[0]), str(series.index[-1]), len(series))
    assert found == (row["first_date"], row["last_date"], int(row.get("n") or row["count"]))
    ends = [float(row["first_value"]), float(row["last_value"])]
    assert series.iloc[[0, -1]].tolist() == pytest.approx(ends, rel=1e-12)
    return data


def follow_messages(path):
    """Paste the first value that each message gives for a setting, until the file is read."""
    settings = {}
    for _ in range(4):
        try:
            return read(path, ReadOptions(**settings)), settings
        except TrendcycleError as error:
            advice = as_settings(reversed(unique_keys(re.findall(SETTING, str(error)))))
            assert advice.items() - settings.items(), error  # noqa: PT017
            settings |= advice
    raise AssertionError(f"still refused with {settings}")


def unique_keys(words):
    return list({word.strip("'").partition("=")[0]: word for word in reversed(words)}.values())


def check_advice(folder, name, frequencies):
    data, settings = follow_messages(folder / name)
    values = data.frame.squeeze("columns").dropna()
    assert len(settings.keys() - {"start"}) <= 2
    assert data.frequency in frequencies
    assert len(values) >= 12
    assert len(np.unique(np.diff(values))) > 5, "a code or a counter"


@pytest.mark.parametrize("row", expected_in(LAYOUTS), ids=lambda row: row["file"])
def test_layouts(row):
    data = check(LAYOUTS, row)
    assert data.frequency == row["frequency"]
    assert row["series"] in ("", data.frame.columns[0])


def test_publishers_files(input_samples):
    for row in expected_in(input_samples):
        check(input_samples, row)


def test_the_messages_about_publishers_files(input_samples):
    for name in {row["file"] for row in expected_in(input_samples)}:
        dated = {"annual", "quarterly", "monthly"}
        check_advice(input_samples, name, {None} if name.endswith(".mat") else dated)
