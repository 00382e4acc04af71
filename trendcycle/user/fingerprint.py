"""Hashes of the code behind a result, which is reused only while they are unchanged.

No hash sees the files or the environment that a function reads. `runners/spot_check.py` does.
"""

import dis
import functools
import hashlib
import importlib
import json
import pickle
import sys
import sysconfig
import types
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from trendcycle.kernels.source_hash import PACKAGE, hash_files, matching

COMPUTING_CODE = (
    "core/**/*.py",
    "dgp/**/*.py",
    "external/**/*.py",
    "filters/**/*.py",
    "kernels/**/*.py",
    "metrics/**/*.py",
    "models/**/*.py",
    "user/**/*.py",
    "runners/batch.py",
    "runners/draws.py",
    "runners/prepared.py",
    "runners/task.py",
)
NUMERICAL_LIBRARIES = ("numpy", "scipy", "numba")
_SCALARS = (str, bytes, int, float, complex, types.NoneType, types.EllipsisType, range)
# Where the wrappers of Numba, NumPy and functools keep what they wrap.
_WRAPPED = ("py_func", "pyfunc", "__wrapped__", "__func__", "__self__", "fget", "func")


def digest(value: Any) -> str:
    """A hash of plain values."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


@functools.cache
def package_code() -> str:
    """Hash the built-in code that computes replications."""
    return hash_files(matching(COMPUTING_CODE))


@functools.cache
def package_fingerprint() -> str:
    """Hash that code together with the versions of the libraries that it computes with."""
    versions = [importlib.import_module(name).__version__ for name in NUMERICAL_LIBRARIES]
    return digest([package_code(), versions])


def is_users_module(module: types.ModuleType | None) -> bool:
    """Whether it is a script, a notebook or a loose file, as opposed to something installed."""
    if module is None or module.__name__ == "__main__":
        return True
    file = getattr(module, "__file__", None)
    return bool(file) and is_users_file(Path(str(file)))


def is_users_file(path: Path) -> bool:
    installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    standard = path.is_relative_to(sysconfig.get_path("stdlib"))
    return not (installed or standard or path.is_relative_to(PACKAGE))


@dataclass(frozen=True)
class Fingerprint:
    digest: str
    # The user's modules that it reaches, which a remote worker will not have.
    modules: tuple[types.ModuleType, ...]


def fingerprint(root: Any) -> Fingerprint:
    """Of an object and all the code and data that it refers to.

    It follows references rather than hashing a file, so it works in a notebook, and adding a
    second function to a file does not disturb the first.
    """
    hasher = hashlib.sha256()
    # Each object's place in the walk. Holding the objects keeps their ids from being reused.
    seen: dict[int, tuple[int, Any]] = {}
    modules: dict[str, types.ModuleType] = {}
    pending = [root]
    while pending:
        item = pending.pop()
        if isinstance(item, _SCALARS):
            hasher.update(f"{item!r};".encode())
        elif isinstance(item, tuple):
            pending += (len(item), *item)
        elif id(item) in seen:
            hasher.update(f"object {seen[id(item)][0]};".encode())
        else:
            seen[id(item)] = len(seen), item
            pending += (type(item).__name__, *_contents(item))
            if (home := _home(item)) is not None and is_users_module(home):
                modules[home.__name__] = home
    modules.pop("__main__", None)
    return Fingerprint(hasher.hexdigest()[:16], tuple(modules.values()))


def _home(item: Any) -> types.ModuleType | None:
    if isinstance(item, types.ModuleType):
        return item
    is_definition = isinstance(item, types.FunctionType | type)
    return sys.modules.get(item.__module__) if is_definition else None


def _contents(item: Any) -> list[Any]:
    if isinstance(item, types.CodeType):
        counts = (item.co_argcount, item.co_kwonlyargcount)
        # Constants count where they are used, which leaves out the docstring.
        steps = tuple(
            (
                step.opcode,
                item.co_consts[step.arg or 0] if step.opcode in dis.hasconst else step.arg,
            )
            for step in dis.get_instructions(item)
        )
        return [steps, item.co_names, item.co_varnames, counts]
    if isinstance(item, types.FunctionType):
        return _function_contents(item)
    if isinstance(item, types.ModuleType | type):
        if not is_users_module(_home(item)):
            return [item.__name__, _library_version(_home(item))]
        members = vars(item).items()
        kept = {k: v for k, v in members if k[:2] != "__" or callable(v)}
        kept.pop("_abc_impl", None)
        return [kept, getattr(item, "__bases__", ())]
    if isinstance(item, Mapping):
        return list(item.items())
    if isinstance(item, list):
        return [tuple(item)]
    if isinstance(item, set | frozenset):
        return sorted(item, key=repr)
    if isinstance(item, functools.partial):
        return [item.func, item.args, item.keywords, vars(item)]
    ours = type(item).__module__.startswith("trendcycle.")
    if hasattr(item, "__dict__") and (ours or is_users_module(_home(type(item)))):
        return [type(item), vars(item)]
    wrapped = [getattr(item, name, None) for name in _WRAPPED]
    if any(isinstance(inner, types.FunctionType) for inner in wrapped):
        return wrapped
    with suppress(Exception):
        return [pickle.dumps(item, protocol=4)]
    return [type(item)]


def _function_contents(function: types.FunctionType) -> list[Any]:
    own: list[Any] = [function.__code__, function.__defaults__, function.__kwdefaults__]
    for cell in function.__closure__ or ():
        with suppress(ValueError):
            own.append(cell.cell_contents)
    if not is_users_module(home := _home(function)):
        return [*own, _library_version(home)]
    for instruction in _instructions(function.__code__):
        if instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            own.append(function.__globals__.get(instruction.argval))
        elif instruction.opname == "IMPORT_NAME":
            with suppress(Exception, SystemExit):
                own.append(importlib.import_module(instruction.argval))
    return [*own, vars(function)]


def _instructions(code: types.CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _instructions(constant)


def _library_version(module: types.ModuleType | None) -> str:
    package = sys.modules.get(module.__name__.partition(".")[0]) if module else None
    return str(getattr(package, "__version__", ""))
