"""Result files that Dynare 5.3 saved under Octave, read here with SciPy as an independent check.

`trend` has a unit root, a long lag, correlated shocks and one without variance. `nk_block` is
`nk` with the option `block`.
"""

from pathlib import Path

import numpy as np
from scipy.io import loadmat

FIXTURES = Path(__file__).parent / "fixtures" / "dynare"
NK = Path(__file__).parents[1] / "examples" / "dynare" / "nk_results.mat"
NK_BLOCK, RBC, TREND = (FIXTURES / f"{x}_results.mat" for x in ("nk_block", "rbc_order2", "trend"))
NK_PROCESS = {"model": str(NK), "growth": "dy", "cycle": "gap"}


def results(path):
    """Return M_ and oo_ as nested dictionaries."""
    found = loadmat(path, simplify_cells=True, variable_names=["M_", "oo_"])
    return {"M_": found["M_"], "oo_": found["oo_"]}


def solution_only(path):
    """Return what a solution needs of M_ and oo_, in a form that `savemat` can write."""
    model, output = results(path).values()
    kept = {key: model[key] for key in ("nstatic", "nspred", "Sigma_e")}
    names = np.array(model["endo_names"], object)[:, None]
    rules = {key: output["dr"][key] for key in ("ghx", "ghu", "ys", "order_var")}
    return {"M_": kept | {"endo_names": names}, "oo_": {"dr": rules}}


def simulate_as_dynare_does(path, shocks):
    """Return each variable's path from the steady state, for shocks as (time, shock)."""
    model, output = results(path).values()
    rules, order = output["dr"], output["dr"]["order_var"].astype(int) - 1
    states = slice(int(model["nstatic"]), int(model["nstatic"] + model["nspred"]))
    x, rows = np.zeros(len(order)), []
    for shock in shocks:
        x = rules["ghx"] @ x[states] + rules["ghu"] @ shock
        rows.append(x[np.argsort(order)] + rules["ys"])
    return dict(zip(model["endo_names"], np.array(rows).T, strict=True))
