"""A linear state-space model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from trendcycle.core.errors import SettingError
from trendcycle.core.types import Array

# Dynare adds variables with such names for lags and leads beyond the first.
AUXILIARY = "AUX_"
_MATRICES = ("transition", "selection", "design")
# Rounding moves a unit root that is repeated three times by about 1e-5.
_LARGEST_ROOT = 1 + 1e-4


@dataclass(frozen=True)
class LinearModel:
    """s(t) = transition s(t-1) + selection e(t), with var(e) = I.

    Its variables are x(t) = steady_state + design s(t).
    """

    transition: Array
    selection: Array
    design: Array
    names: tuple[str, ...]
    steady_state: Array | None = None

    @classmethod
    def from_config(cls, values: Any) -> Self:
        """Check a user's matrices. `design` may map names to rows, and `steady_state` to values."""
        if not isinstance(values, Mapping) or set(values) - {"steady_state"} != set(_MATRICES):
            keys = ", ".join(_MATRICES)
            raise SettingError("model", f"must be a mapping with the keys {keys}, or a file's path")
        rows = values["design"]
        names = None
        if isinstance(rows, Mapping):
            names, rows = list(rows), [np.atleast_1d(row) for row in rows.values()]
        elif hasattr(rows, "columns"):
            names = list(rows.index)
        transition = _matrix(values["transition"], "transition")
        selection, design = _matrix(values["selection"], "selection"), _matrix(rows, "design")
        if np.ndim(values["selection"]) == 1 and len(transition) > 1:
            selection = selection.T
        n_states = len(transition)
        for key, size, side in (
            ("transition", transition.shape[1], "column"),
            ("selection", len(selection), "row"),
            ("design", design.shape[1], "column"),
        ):
            if size != n_states:
                problem = f"needs a {side} for each of the {n_states} states, not {size}"
                raise SettingError("model", f"{key} {problem}")
        names = [*map(str, names or (f"x{i + 1}" for i in range(len(design))))]
        means = _steady_state(values.get("steady_state"), names)
        model = cls(transition, selection, design, tuple(names), means)
        model.refuse_explosion()
        return model

    def refuse_explosion(self) -> None:
        if (root := np.abs(np.linalg.eigvals(self.transition)).max()) > _LARGEST_ROOT:
            raise SettingError("model", f"transition is explosive (a root of modulus {root:.5g})")

    def as_config(self) -> dict[str, Any]:
        """Return the plain values from which `from_config` makes the same model."""
        return {
            "transition": self.transition.tolist(),
            "selection": self.selection.tolist(),
            "design": dict(zip(self.names, self.design.tolist(), strict=True)),
            "steady_state": dict(zip(self.names, self.means.tolist(), strict=True)),
        }

    @property
    def means(self) -> Array:
        """Return each variable's steady state, which is zero unless it was given."""
        return np.zeros(len(self.names)) if self.steady_state is None else self.steady_state

    def state_scales(self) -> Array:
        """Return how far the shocks move each state, which shows the units that it is in."""
        response, scales = self.selection, np.zeros(len(self.transition))
        for _ in range(len(scales)):
            scales = np.maximum(scales, np.abs(response).max(axis=1))
            response = self.transition @ response
        # A state whose terms cancel is moved by rounding alone, but has the units of those terms.
        for _ in range(3):
            scales = np.maximum(scales, 1e-3 * np.abs(self.transition) @ scales)
        return scales

    def take(self, rows: Sequence[int]) -> Self:
        """Return the model with only these variables, in this order."""
        return replace(
            self,
            transition=np.ascontiguousarray(self.transition),
            selection=np.ascontiguousarray(self.selection),
            design=np.ascontiguousarray(self.design[list(rows)]),
            names=tuple(self.names[row] for row in rows),
            steady_state=self.means[list(rows)],
        )

    def transfer(self, frequencies: Array) -> Any:
        """Return design (I - transition e^(-iω))⁻¹ selection, as (series, shock, frequency)."""
        from scipy.linalg import schur

        # A triangular form turns each frequency's solve into a back substitution.
        upper, basis = schur(self.transition, output="complex")
        impact, z = basis.conj().T @ self.selection, np.exp(-1j * frequencies)
        states = np.empty((*impact.shape, len(z)), dtype=complex)
        for i in reversed(range(len(upper))):
            later = np.tensordot(upper[i, i + 1 :], states[i + 1 :], 1)
            states[i] = (impact[i, :, None] + z * later) / (1 - z * upper[i, i])
        return np.tensordot(self.design @ basis, states, 1)


def _steady_state(values: Any, names: list[str]) -> Array | None:
    if values is None:
        return None
    if isinstance(values, Mapping) or hasattr(values, "to_dict"):
        by_name = {str(name): value for name, value in values.items()}
        for name in (name for name in by_name if name not in names):
            raise SettingError("model", f"steady_state has {name:.40}, and design does not")
        values = [by_name.get(name, 0.0) for name in names]
    means = _matrix(values, "steady_state").ravel()
    if len(means) != len(names):
        raise SettingError(
            "model", f"steady_state needs a value for each of {len(names)} variables"
        )
    return means


def _matrix(values: Any, key: str) -> Array:
    try:
        matrix = np.array(values, dtype=float, ndmin=2)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.ndim != 2 or not matrix.size or not np.isfinite(matrix).all():
        raise SettingError("model", f"{key} must be a matrix of finite numbers")
    return matrix
