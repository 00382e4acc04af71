"""Simulates a linear state-space model that may have unit roots.

The state is the sum of a permanent part, which the unit roots move, and a transitory part, which
is stationary. At date 0 the first is zero and the second has its stationary distribution.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from trendcycle.core.linear_model import LinearModel
from trendcycle.core.types import Array
from trendcycle.dgp.linear_parts import cumulate
from trendcycle.kernels.compiled import kernel

# A root this near to the unit circle is on it, as in Dynare.
_UNIT = 1e-6
# Each doubling squares what is left of the sum, so these serve any root below 1 - _UNIT.
_DOUBLINGS = 32
# A permanent effect this small beside the transitory ones is the solver's rounding error.
_NO_EFFECT = 1e-7


@dataclass(frozen=True, eq=False)
class Parts:
    """A model's state, split into its permanent and its transitory part."""

    model: LinearModel
    # Takes a state to its transitory part.
    projection: Array
    # F, where F F' is the covariance of the transitory part.
    factor: Array
    # The permanent part's responses to each shock, side by side for enough lags to span it.
    permanent_responses: Array

    @classmethod
    def of(cls, model: LinearModel) -> Self:
        """Split the state by an ordered Schur form, whose two blocks are then decoupled."""
        from scipy.linalg import schur, solve_sylvester

        # In units of their own, states as far apart as GDP in dollars and a rate keep their digits.
        scales = model.state_scales()
        scales[scales == 0] = scales[scales > 0].min(initial=1.0)
        transition = model.transition * scales / scales[:, None]
        selection = model.selection / scales[:, None]
        # Rounding scatters a repeated unit root on both sides of the circle.
        least = 1 - max(_UNIT, 4 * (np.abs(np.linalg.eigvals(transition)).max() - 1))
        upper, basis, n = schur(transition, sort=lambda re, im: np.hypot(re, im) > least)
        stable = basis[:, n:]
        span = stable
        if 0 < n < len(upper):
            coupling = solve_sylvester(upper[:n, :n], -upper[n:, n:], -upper[:n, n:])
            span = stable + basis[:, :n] @ coupling
        projection = span @ stable.T
        factor = _symmetric(span @ _stationary_factor(upper[n:, n:], stable.T @ selection))
        responses = [selection - projection @ selection]
        for _ in range(n - 1):
            responses.append(transition @ responses[-1])
        in_units = (
            scales[:, None] * x for x in (projection / scales, factor, np.hstack(responses))
        )
        return cls(model, *in_units)

    def sd(self, row: int) -> float:
        """Return a variable's standard deviation, which is infinite if it has a unit root."""
        loadings = self.model.design[row]
        transitory = np.linalg.norm(loadings @ self.factor)
        permanent = np.linalg.norm(loadings @ self.permanent_responses)
        # What rounding can leave of a variable whose terms cancel.
        residue = 1e-12 * np.abs(loadings) @ self.model.state_scales()
        if permanent > _NO_EFFECT * transitory + residue:
            return np.inf
        return float(transitory) if transitory > residue else 0.0

    def start(self, n_earlier: int) -> Array:
        """Return the matrix that gives the state at date 0 from independent unit draws.

        The draws are the shocks of dates 0, -1, … 1 - n_earlier, and then one for each state,
        which together stand for all that came before.
        """
        step = self.projection @ self.model.transition
        response, earliest, blocks = self.projection @ self.model.selection, self.factor, []
        for _ in range(n_earlier):
            blocks.append(response)
            response, earliest = step @ response, step @ earliest
        return np.hstack([*blocks, earliest])


def _stationary_factor(transition: Array, selection: Array) -> Array:
    """Return G with G G' = Σ Aᵏ R R' Aᵏ', by doubling the number of terms.

    Keeping a factor, and not the covariance, keeps exact relations between states exact.
    """
    factor, power = selection, transition
    for _ in range(_DOUBLINGS if len(transition) else 0):
        factor = np.linalg.qr(np.hstack([factor, power @ factor]).T, mode="reduced").R.T
        power = power @ power
    return factor


def _symmetric(factor: Array) -> Array:
    """Return the symmetric matrix with the same F F', which no choice of basis can change."""
    vectors, sizes, _ = np.linalg.svd(factor, full_matrices=False)
    return (vectors * sizes) @ vectors.T


def as_level(path: Array, is_growth: bool, scale: float, drift: float) -> Array:
    """Return scale × level(t) + drift × t. A path of growth is first cumulated, in place."""
    time = np.arange(1.0, len(path) + 1)[:, None]
    return scale * (cumulate(path) if is_growth else path) + drift * time


@kernel
def observe(
    transition: Array, selection: Array, design: Array, start: Array, shocks: Array, initial: Array
) -> Array:
    """Return design × state as (variable, time, series), from the state start × initial.

    BLAS would let a column's last bits depend on the width of the batch.
    """
    n_obs, _, width = shocks.shape
    out = np.zeros((len(design), n_obs, width))
    state, following = np.zeros((len(transition), width)), np.zeros((len(transition), width))
    for i in range(len(state)):
        _add_weighted(state[i], start[i], initial)
    for t in range(n_obs):
        for i in range(len(state)):
            for j in range(width):
                following[i, j] = 0.0
            _add_weighted(following[i], transition[i], state)
            _add_weighted(following[i], selection[i], shocks[t])
        state, following = following, state
        for i in range(len(design)):
            _add_weighted(out[i, t], design[i], state)
    return out


@kernel
def _add_weighted(total: Array, weights: Array, rows: Array) -> None:
    """Add Σ weights[k] rows[k] to the total, skipping the many zeros of a solved model."""
    for k in range(len(weights)):
        weight = weights[k]
        if weight != 0:
            for j in range(len(total)):
                total[j] += weight * rows[k, j]
