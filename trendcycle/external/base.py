"""What the processes share whose content comes from outside a study's settings."""

import hashlib
from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from trendcycle.core.process import Process
from trendcycle.core.types import Array


@dataclass(frozen=True)
class Source:
    """Where a process's numbers came from, and what a study should say of them."""

    # A hash of the numbers that the process uses. It keys the stored work, as no path could.
    content: str
    # The absolute path, or None for matrices that were given as a setting.
    file: str | None
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, arrays: Iterable[Array], file: Path | None, notes: Iterable[str]) -> "Source":
        """Hash the arrays, with their shapes."""
        hasher = hashlib.sha256()
        for array in arrays:
            hasher.update(repr(array.shape).encode())
            hasher.update(np.ascontiguousarray(array, "<f8").data)
        return cls(hasher.hexdigest()[:16], str(file.resolve()) if file else None, tuple(notes))


@dataclass(frozen=True, eq=False)
class ExternalProcess(Process):
    """A process that reads its content once, when it is made, and takes it along to workers."""

    # The setting that names the file.
    source_setting: ClassVar[str]

    @property
    @abstractmethod
    def source(self) -> Source:
        """Return where its numbers came from."""

    def _identity(self) -> tuple[Any, ...]:
        names = (field.name for field in fields(self) if field.name != self.source_setting)
        return type(self), self.source.content, *(getattr(self, name) for name in names)

    # The oracle is cached by its process, and a file may change while its path stays.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, ExternalProcess) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())
