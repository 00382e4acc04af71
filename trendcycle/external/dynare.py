"""Reads the first-order solution in a results file of Dynare's.

Dynare writes x(t) - ys = ghx (s(t-1) - ys) + ghu e(t), where s is the part of x that appears with
a lag. The state of the model that is returned is z(t) = [s(t-1) - ys, e(t)].
"""

from pathlib import Path

import numpy as np

from trendcycle.core.errors import DataError
from trendcycle.core.linear_model import LinearModel
from trendcycle.core.types import Array
from trendcycle.data.readers import formats
from trendcycle.data.readers.matlab import Variables, dynare_names
from trendcycle.data.readers.matlab_file import is_matlab

# A correlation matrix whose eigenvalues are this far below zero is more than rounding error.
_NEGATIVE = -1e-8
_RESULTS = "NAME/Output/NAME_results.mat"


def read_dynare(path: Path) -> tuple[LinearModel, list[str]]:
    """Return the model in a `_results.mat` file, and notes on what of the file is not used."""
    content = formats.load(path)
    if not is_matlab(content):
        if path.suffix in (".mod", ".dyn"):
            results = _RESULTS.replace("NAME", path.stem)
            raise DataError(f"this is a model's source; run Dynare on it, and give {results}")
        raise DataError(f"this is no MATLAB file; give the one that Dynare saves as {_RESULTS}")
    variables = formats.matlab_variables(content)
    names = dynare_names(variables)
    if not names:
        raise DataError(f"there is no M_.endo_names in it; give the file Dynare saves, {_RESULTS}")
    if variables.get("oo_.dr.ghu") is None:
        raise DataError(
            "the model is not solved (oo_.dr.ghu is empty); end the .mod file with stoch_simul, "
            "and run Dynare until that succeeds"
        )
    try:
        model = _first_order(variables, names)
    except (ValueError, IndexError, TypeError) as error:
        if isinstance(error, DataError):
            raise
        raise DataError("the sizes in oo_.dr and M_ do not agree; run Dynare again") from None
    return model, _notes(variables, path.name)


def _first_order(variables: Variables, names: list[str]) -> LinearModel:
    def matrix(key: str) -> Array:
        values = variables.get(key)
        if values is None or not np.isfinite(values.astype(float)).all():
            raise DataError(f"{key} is missing or not finite; solve the model with stoch_simul")
        return values.astype(float)

    def positions(key: str) -> np.ndarray:
        return matrix(key).ravel().astype(int) - 1

    ghu = matrix("oo_.dr.ghu")
    if "oo_.dr.exo_var" in variables:
        # The option `block` of Dynare 4 and 5 leaves the rows in the order of declaration.
        order, states = np.arange(len(names)), positions("oo_.dr.state_var")
    else:
        order = positions("oo_.dr.order_var")
        n_static, n_states = (int(matrix(f"M_.{key}").item()) for key in ("nstatic", "nspred"))
        states = order[n_static : n_static + n_states]
    ghx = matrix("oo_.dr.ghx") if len(states) else np.empty((len(ghu), 0))
    if sorted(order) != list(range(len(names))) or ghx.shape != (len(names), len(states)):
        raise ValueError
    design = np.hstack([ghx, ghu])[np.argsort(order)]
    n_shocks = ghu.shape[1]
    transition = np.vstack([design[states], np.zeros((n_shocks, design.shape[1]))])
    selection = np.vstack([np.zeros((len(states), n_shocks)), _root(matrix("M_.Sigma_e"))])
    steady_state = matrix("oo_.dr.ys").reshape(len(names))
    return LinearModel(transition, selection, design, tuple(names), steady_state)


def _root(covariance: Array) -> Array:
    """Return F with F F' = covariance: the SDs times the symmetric root of the correlations.

    Unlike Cholesky's factor it exists for shocks that have no variance or move as one.
    """
    sds = np.sqrt(np.diag(covariance).clip(0))
    if not sds.any():
        raise DataError("no shock has a variance; add a shocks block to the .mod file")
    scales = np.where(sds > 0, sds, 1.0)
    values, vectors = np.linalg.eigh(covariance / np.outer(scales, scales))
    if values.min() < _NEGATIVE:
        raise DataError("M_.Sigma_e is no covariance matrix; correct the shocks' correlations")
    return sds[:, None] * (vectors * np.sqrt(values.clip(0))) @ vectors.T


def _notes(variables: Variables, name: str) -> list[str]:
    notes = []
    # `options_.order` is no guide, as it is 2 until a command sets it.
    if any(variables.get(f"oo_.dr.{key}") is not None for key in ("ghuu", "g_2")):
        notes.append(f"{name} holds a solution of a higher order; only its first order is used.")
    if (errors := variables.get("M_.H")) is not None and errors.any():
        notes.append(f"The measurement errors in {name} are left out.")
    return notes
