"""The `model` setting of `state_space`, `theory` and `moments`: matrices, or Dynare's results."""

import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from trendcycle.core.errors import DataError, SettingError, suggest
from trendcycle.core.linear_model import AUXILIARY, LinearModel
from trendcycle.core.messages import brief, one_line

_LISTED = 12


def variable_name(value: Any) -> Any:
    """Return a setting that names a variable. Hydra reads inf, for inflation, as a number."""
    return "inf" if isinstance(value, float) and value == math.inf else value


@dataclass(frozen=True)
class UsersModel:
    """A user's model, with the file that it was read from and notes on what was left out."""

    model: LinearModel
    file: Path | None = None
    notes: tuple[str, ...] = ()

    @classmethod
    def from_config(cls, value: Any) -> Self:
        """Take a mapping of matrices, or read the file that a path names."""
        if not isinstance(value, str | os.PathLike):
            return cls(LinearModel.from_config(value))
        # Imported here, so that a study without a file does not wait for the readers.
        from trendcycle.external.dynare import read_dynare

        path = Path(os.path.expanduser(value))  # noqa: PTH111
        try:
            model, notes = read_dynare(path)
        except DataError as error:
            raise SettingError("model", f"{one_line(value)}: {error}") from None
        model.refuse_explosion()
        return cls(model, path, tuple(notes))

    @property
    def declared(self) -> list[str]:
        """Return the variables' names, without those that Dynare added."""
        return [n for n in self.model.names if not (self.file and n.startswith(AUXILIARY))]

    def row(self, name: str, key: str) -> int:
        """Return the position of a variable. `key` is the setting that named it."""
        if name in self.model.names:
            return self.model.names.index(name)
        advice = suggest(name, self.declared, _LISTED)
        raise SettingError(key, f"the model has no variable {brief(name)}; {advice}")
