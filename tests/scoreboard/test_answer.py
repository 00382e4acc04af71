import shutil
from pathlib import Path

import numpy as np
import pytest

import trendcycle

SMALL = {"n_obs": 80, "replications": 60}
FIXTURES = Path(__file__).parents[1] / "fixtures"


def words(text):
    return " ".join(text.split())


def marks(result, name="scoreboard"):
    """By panel, row and column, from the Markdown: * for bold, and = for italics."""
    found = {}
    for line in result.tables[name].to_markdown().splitlines():
        cells = [cell.strip() for cell in line.split("|")[1:-1]]
        if line.startswith("**"):
            target, columns = line.split()[2], None
        elif cells and columns is None:
            columns = cells[1:]
        elif cells and not cells[0].startswith(":"):
            for column, cell in zip(columns, cells[1:], strict=True):
                found[target, cells[0], column] = (
                    "*" if cell[:2] == "**" else "=" * (cell[:1] == "*")
                )
    return found


def cubic_trend(y):
    time = np.linspace(-1, 1, len(y))
    return np.polyval(np.polyfit(time, y, 3), time)


def test_marks_agree_with_paired_tests_on_the_replications(tmp_path):
    filters = {"hamilton": {}, "hp": {}, "hp@near": {"lamb": 1601}, "bk": {}, "cf": {}}
    processes = ["clark", "arima", "constant_growth"]
    result = trendcycle.run(dgp=processes, filters=filters, out=tmp_path, **SMALL)
    common = {"skip_first": 12, "skip_last": 12, "out": tmp_path / "common"}
    expected = {}
    rows = trendcycle.run(dgp=processes, filters=filters, **common, **SMALL).replications.query(
        "filter != 'truth'"
    )
    for (target, dgp), found in rows.groupby(["target", "dgp"]):
        errors = found.pivot(index="replication", columns="filter", values="rmse_cycle")
        best = errors.mean().idxmin()
        gaps = errors.sub(errors[best], axis=0)
        for label, level in (gaps.mean() <= 3 * gaps.sem()).items():
            expected[target, dgp, label] = "*" if label == best else "=" * level
    assert marks(result) == expected
    assert set(expected.values()) == {"*", "=", ""}


def test_a_run_ends_with_its_answer_and_the_files_begin_with_it(cli):
    printed = cli("run 'dgp=[random_walk,constant_growth]' replications=100 'out=my study'").out
    ending = words(printed[printed.index("Against the paper, in all") - 200 :])
    claim = "hamilton has the lowest RMSE on random_walk; hp on constant_growth."
    assert ending.index("In Sim is the true") < ending.index("Scoreboard") < ending.index(claim)
    assert "forecast made 8 quarters earlier" in ending
    assert "cover, which leaves out the first 12 and the last 12." in ending
    markdown = Path("my study/report.md").read_text()
    assert markdown.index(claim) < markdown.index("Scoreboard") < markdown.index("Table 2")
    assert claim in words(repr(trendcycle.load("my study")))
    assert claim in words(cli(printed.split("run: trendcycle ")[1].splitlines()[0]).out)


def test_an_oracle_is_shown_and_does_not_win(tmp_path):
    result = trendcycle.run(dgp="clark", filters=["oracle", "hp", "cf"], out=tmp_path, **SMALL)
    assert result.tables["scoreboard"].to_frame().idxmin(axis=1).tolist() == ["oracle", "oracle"]
    assert {mark for key, mark in marks(result).items() if key[2] == "oracle"} == {""}
    assert "*" in marks(result).values()


def test_a_sweep_names_the_value_that_theory_says_is_best(tmp_path):
    # HP is optimal here at lamb = (sigma_cycle / sigma_growth)² = 100.
    process = {"sigma_trend": 0, "sigma_growth": 0.1, "ar": [], "sigma_cycle": 1}
    result = trendcycle.run(
        dgp={"clark": process},
        targets="components",
        sweep={"filters.hp.lamb": [10, 100, 1000], "n_obs": [80, 120]},
        replications=100,
        out=tmp_path,
    )
    assert "hp does best with lamb=100 at every n_obs" in words(repr(result))
    assert "The sweep ends" not in words(repr(result))
    assert {key[2] for key, mark in marks(result, "best_values").items() if mark} == {"100"}
    board = result.tables["scoreboard"].to_frame()
    assert list(board["hp (best lamb)"]) == list(result.tables["best_values"].to_frame()["100"])


def test_a_swept_process_leads_with_who_wins_at_which_values(cli):
    sweep = "dgp.constant_growth.sigma_growth=0.02,0.045,0.6,0.8,1"
    printed = cli(f"run -m dgp=constant_growth 'filters=[hamilton,hp]' {sweep} replications=40").out
    claim = (
        "hamilton has the lowest RMSE at sigma_growth=0.6, 0.8 and 1; hp at sigma_growth=0.02 and"
    )
    assert words(printed).index(claim) < words(printed).index("RMSE is lowest with")


def test_a_best_value_at_the_end_of_the_grid_is_flagged(cli):
    printed = cli("run -m dgp=constant_growth filters.hp.lamb=1,10,100 replications=20").out
    assert "either cycle, hp does best with lamb=100" in words(printed)
    assert "The sweep ends at 100" in words(printed)


@pytest.mark.parametrize("dgp", ["clark", "random_walk"])
def test_a_filter_that_returns_its_trend_is_warned_of(tmp_path, dgp):
    filters = {
        "wrong": cubic_trend,
        "right": lambda y: y - cubic_trend(y),
        "named": lambda y: {"trend": cubic_trend(y)},
        "crude": lambda y: y - y.mean(),
    }
    with pytest.warns(UserWarning, match="wrong seems to return the trend") as caught:
        trendcycle.run(dgp=dgp, filters=filters, out=tmp_path, **SMALL)
    assert len(caught) == 1
    assert "Warning: wrong seems" in words(repr(trendcycle.load(tmp_path)))


def test_a_filter_that_fails_at_times_is_not_ranked_in_silence(tmp_path):
    def flaky(y):
        assert y[5] - y[4] < 1
        return y - cubic_trend(y)

    result = trendcycle.run(dgp="arima", filters=["hp", flaky], out=tmp_path, **SMALL)
    share = 100 * result.failures["replication"].nunique() / SMALL["replications"]
    assert f"flaky failed in up to {share:.2g}%" in words(repr(result))


def test_without_an_error_to_rank_it_says_what_to_add(cli):
    assert "+metrics=accuracy" in cli("run dgp=arima metrics=volatility replications=5").out
    assert (
        "Scoreboard" in cli("run dgp=arima metrics=volatility +metrics=accuracy replications=5").out
    )


def test_a_folder_of_the_first_release_answers_even_without_its_replications(tmp_path):
    shutil.copytree(FIXTURES / "format_1", tmp_path / "old")
    shutil.rmtree(tmp_path / "old" / "replications")
    result = trendcycle.load(tmp_path / "old")
    assert "smooth has the lowest RMSE" in words(repr(result))
    assert "evidence" in result.comparison


def test_a_users_own_report_md_is_kept(cli):
    Path("a").mkdir()
    Path("a/report.md").write_text("mine")
    assert "a/report.new.md" in cli("run dgp=arima replications=5 out=a").err
    assert Path("a/report.md").read_text() == "mine"


def test_a_crowded_race_shows_its_leaders_and_says_what_its_counts_lean_on(cli):
    processes = "'dgp=[clark,uc0,ucur,y11,y12,y13,y21,y22,y23]'"
    filters = "'filters=[hp,bk,cf,hamilton,difference,linear,quadratic,cubic,exponential]'"
    line = f"run experiment=horse_race {processes} {filters} metrics=accuracy replications=4 out=a"
    printed = words(cli(line).out)
    assert "6 of the 9 processes (y11, y12 and 4 others) are variants of rotemberg" in printed
    result = trendcycle.load("a")
    row = result.tables["scoreboard"].to_frame().iloc[0].sort_values()
    assert f"clark {row.index[0]} * {row.iloc[0]:.3f}" in printed[printed.index("Scoreboard") :]
    assert len(repr(result).splitlines()) < 20


def test_a_best_value_at_the_low_end_is_flagged(cli):
    line = "run -m dgp=clark targets=components filters=hp filters.hp.lamb=1e7,1e8,1e9"
    printed = words(cli(f"{line} replications=20").out)
    assert "does best with lamb=10000000 " in printed
    assert "The sweep ends at 10000000," in printed
