import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat
from statsmodels.tsa.filters.hp_filter import hpfilter

import trendcycle
from tests.dynare import FIXTURES, NK, NK_BLOCK, RBC, TREND, results, solution_only
from trendcycle.external.model_setting import UsersModel

DYNARES = pd.read_csv(FIXTURES / "moments.csv").set_index(["model", "filter", "variable"])
DYNARES = DYNARES.sort_index()


@pytest.mark.filterwarnings("ignore:.*higher order")
@pytest.mark.parametrize(
    ("model", "file", "name", "reference"),
    [
        ("nk", NK, "none", "gap"),
        ("nk", NK, "hp", "gap"),
        ("nk", NK_BLOCK, "hp", "gap"),
        ("rbc", RBC, "hp", "ly"),
    ],
)
def test_exact_moments_are_dynares(model, file, name, reference):
    chosen = "hp" if name == "hp" else lambda y: y
    ours = trendcycle.theory(chosen, model=file, reference=reference).moments
    theirs = DYNARES.loc[model, name]
    columns = ["sd", "autocorrelation", "correlation"]
    found = ours.loc[theirs.index, ["sd", "ac_1", "corr_0"]]
    np.testing.assert_allclose(found, theirs[columns], rtol=0, atol=1e-6)
    assert not ours.index.str.startswith("AUX").any()


def test_a_model_with_a_unit_root_has_dynares_filtered_moments():
    ours = trendcycle.theory("hp", model=TREND).moments
    theirs = results(TREND)["oo_"]
    np.testing.assert_allclose(ours["sd"], np.sqrt(np.diag(theirs["var"])), atol=1e-6)
    unfiltered = trendcycle.theory(lambda y: y, model=TREND).moments["sd"]
    assert list(unfiltered.index[np.isinf(unfiltered)]) == ["y", "ystar", "c"]


def test_steady_states_go_by_name():
    for file in (NK, NK_BLOCK):
        model = UsersModel.from_config(file).model
        means = dict(zip(model.names, model.means, strict=True))
        assert {name: means[name] for name in ("gap", "dy", "unemp")} == pytest.approx(
            {"gap": 0, "dy": 0.5, "unemp": 5.5}
        )


def test_a_higher_order_is_noted_everywhere(cli):
    note = "holds a solution of a higher order; only its first order is used"
    process = f"dgp=state_space dgp.model={RBC} dgp.series=ly dgp.cycle=ly"
    for line in (f"theory model={RBC}", f"theory {process}", f"run {process} replications=5"):
        assert note in " ".join(cli(line).out.split())
    with pytest.warns(UserWarning, match=note):
        trendcycle.theory("hp", model=RBC)
    assert "higher order" not in cli(f"theory model={NK}").out


def test_matlabs_own_forms_are_read(tmp_path):
    """MATLAB compresses, and Dynare 4 keeps names as padded rows of text."""
    content = solution_only(NK)
    content["M_"]["endo_names"] = np.array(list(content["M_"]["endo_names"].ravel()))
    content["M_"]["H"] = np.array([[0.1]])
    savemat(tmp_path / "old.mat", content, do_compression=True)
    old, new = (UsersModel.from_config(path) for path in (tmp_path / "old.mat", NK))
    assert old.model.as_config() == new.model.as_config()
    assert old.notes == ("The measurement errors in old.mat are left out.",)


def test_a_model_without_states(tmp_path):
    rules = {"ghx": np.empty((2, 0)), "ghu": [[2.0], [3.0]], "ys": [0, 0], "order_var": [2, 1]}
    names = np.array(["a", "b"], object)
    model = {"endo_names": names, "nstatic": 2, "nspred": 0, "Sigma_e": 0.25}
    savemat(tmp_path / "m.mat", {"M_": model, "oo_": {"dr": rules}})
    found = trendcycle.theory(lambda y: y, model=tmp_path / "m.mat").moments
    assert found["sd"].to_dict() == pytest.approx({"a": 1.5, "b": 1.0})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m, dr: dr.update(ghx=np.empty((0, 0)), ghu=np.empty((0, 0))), "is not solved"),
        (lambda m, dr: m.pop("endo_names"), "no M_.endo_names"),
        (lambda m, dr: m.update(nspred=3), "sizes in oo_.dr and M_ do not agree"),
        (lambda m, dr: m.update(Sigma_e=np.zeros((4, 4))), "no shock has a variance"),
        (lambda m, dr: m.update(Sigma_e=2 - np.eye(4)), "no covariance matrix"),
        (lambda m, dr: dr.update(ghx=dr["ghx"] * np.nan), "oo_.dr.ghx is missing or not finite"),
        (lambda m, dr: dr.update(ghx=dr["ghx"] * 3), "explosive"),
    ],
)
def test_a_faulty_file_is_refused(cli, change, message):
    content = solution_only(NK)
    change(content["M_"], content["oo_"]["dr"])
    savemat("m.mat", content)
    assert message in cli("theory model=m.mat", succeeds=False).error()


def test_other_files_are_refused(cli):
    def error(settings):
        return cli(f"theory {settings}", succeeds=False).error()

    assert "give nk/Output/nk_results.mat" in error(f"model={NK.parent / 'nk.mod'}")
    assert "absent.mat: cannot read it" in error("model=absent.mat")
    assert "no variable Gap; did you mean gap?" in error(f"model={NK} reference=Gap")
    assert "reference: must go with model=" in error("reference=gap")


def test_a_filters_own_reference_stays_its_own():
    def scaled(y, reference=1.0):
        return reference * y

    assert trendcycle.theory(scaled, reference=3.0).gain["cycle"].iloc[0] == pytest.approx(3)


@pytest.fixture
def simulation(tmp_path):
    """A file with more variables than periods, some of them named as dates or counters are."""
    rows = np.random.default_rng(1).normal(size=(50, 40)).cumsum(axis=1)
    names = ["y", "yr", "t", *(f"v{i}" for i in range(46)), "AUX_ENDO_LAG_1_1"]
    content = {"endo_simul": rows, "irfs": {"y_e": 0.9 ** np.arange(40)}}
    savemat(tmp_path / "m.mat", {"M_": {"endo_names": np.array(names, object)}, "oo_": content})
    return tmp_path / "m.mat", dict(zip(names, rows, strict=True))


def test_a_simulation_is_read_by_variable_name(simulation):
    path, rows = simulation

    def sds(column):
        return trendcycle.moments(path, column=column, frequency="quarterly")["sd"].to_dict()

    expected = {name: hpfilter(row)[0].std(ddof=1) for name, row in rows.items()}
    assert sds("all") == pytest.approx({k: x for k, x in expected.items() if k[:3] != "AUX"})
    assert sds(["yr", "AUX_ENDO_LAG_1_1"]) == pytest.approx(
        {name: expected[name] for name in ("yr", "AUX_ENDO_LAG_1_1")}
    )
    assert sds("oo_.endo_simul_2") == pytest.approx({"oo_.endo_simul_2": expected["yr"]})
    assert sds("oo_.irfs.y_e") == pytest.approx(
        {"oo_.irfs.y_e": hpfilter(0.9 ** np.arange(40))[0].std(ddof=1)}
    )


def test_a_model_that_was_not_simulated_is_no_data(cli):
    error = cli(f"moments {NK} column=gap frequency=quarterly", succeeds=False).error()
    assert "Dynare has not simulated gap; add periods=1000" in error
