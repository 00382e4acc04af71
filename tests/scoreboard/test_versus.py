from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import trendcycle
from trendcycle.scoreboard.versus import versus
from trendcycle.store.study_folder import load_study

STUDY = "run dgp=clark n_obs=80 'filters=[hp,bk]' targets=components"


def gaps(a, b):
    _, (*_, errors) = versus(load_study(Path(a)), load_study(Path(b)))
    return {row.label: row.cells[2] for row in errors.panels[0].rows}


def errors_of(folder):
    return trendcycle.load(folder).replications.query("filter == 'hp'")["rmse_cycle"].to_numpy()


def test_two_studies_are_compared_on_their_shared_shocks(cli):
    cli(f"{STUDY} replications=80 filters.hp.lamb=100 out=a")
    cli(f"{STUDY} replications=80 filters.hp.lamb=25600 out=b")
    printed = " ".join(cli("report a b").out.split())
    assert "filters.hp.lamb 100 25600" in printed
    assert "lower in 1, higher in 0 and within Monte Carlo error in 1" in printed
    assert "changes from bk to hp on clark" in printed
    assert "from bk to hp" in Path("b/versus_a.html").read_text()
    paired, found = errors_of("b") - errors_of("a"), gaps("a", "b")
    assert found["clark, hp"].value == pytest.approx(paired.mean())
    assert found["clark, hp"].mcse == pytest.approx(paired.std(ddof=1) / np.sqrt(80))
    assert (found["clark, bk"].value, found["clark, bk"].strong) == (0, False)


def test_other_seeds_and_sizes_get_the_error_of_independent_means(cli):
    cli(f"{STUDY} replications=300 out=a")
    cli(f"{STUDY} replications=700 seed=2 out=b")
    independent = np.sqrt(sum(x.var(ddof=1) / x.size for x in map(errors_of, "ab")))
    assert gaps("a", "b")["clark, hp"].mcse == pytest.approx(independent, rel=0.1)


def test_studies_with_nothing_in_common_and_bad_folders(cli):
    cli(f"{STUDY} replications=9 out=a")
    cli("run -m dgp=arima n_obs=60,70 replications=9 out=b")
    assert cli("report a b out=both.html").out.count("Scoreboard") == 2
    assert Path("both.html").exists()
    assert "nowhere is not a result folder" in cli("report a nowhere", False).error()
    assert "two to compare" in cli("report a b a", False).error()
    Path("mine.html").write_text("mine")
    assert "The page is mine.new.html" in cli("report a b out=mine.html").out
    assert Path("mine.html").read_text() == "mine"


def test_a_change_is_clear_beyond_three_standard_errors(cli):
    cli(f"{STUDY} replications=60 out=a")
    statistics = []
    for seed in range(2, 6):
        cli(f"{STUDY} replications=60 seed={seed} filters.hp.lamb=400 out=b{seed}")
        t = stats.ttest_rel(errors_of(f"b{seed}"), errors_of("a")).statistic
        assert gaps("a", f"b{seed}")["clark, hp"].strong == (abs(t) > 3)
        statistics.append(abs(t))
    assert any(1 < t < 3 for t in statistics)


def test_errors_on_different_dates_are_not_compared(cli):
    cli(f"{STUDY} replications=40 out=a")
    cli(f"{STUDY} replications=40 filters.bk.k=20 out=b")
    found = gaps("a", "b")
    assert (found["clark, bk"].text, found["clark, hp"].value) == ("not compared", 0)
    printed = " ".join(cli("report a b").out.split())
    assert "(clark, bk) on different dates" in printed
    assert "rank the filters by each study's scoreboard" in printed


def test_a_setting_that_is_not_recorded_at_its_default_is_still_a_difference(cli):
    cli(f"{STUDY} filters=cf replications=9 out=a")
    cli(f"{STUDY} filters=cf replications=9 filters.cf.variant=symmetric out=b")
    assert "filters.cf.variant asymmetric symmetric" in " ".join(cli("report a b").out.split())
