"""Hashes of the package's own source, which key the compiled code and the stored results."""

import hashlib
import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]

_IMPORT = re.compile(rb"^ *from trendcycle((?:\.\w+)+) import (\([^)]*|.*)", re.MULTILINE)
# Parsing the package with `ast` would add most of a second to every run. A test checks that this
# pattern agrees with Python's own tokenizer on every file.
_LONG_STRING = rb'"""(?:[^"\\]++|\\.|"(?!""))*+"""|' + rb"'''(?:[^'\\]++|\\.|'(?!''))*+'''"
_SHORT_STRING = rb'"(?:[^"\\\n]++|\\.)*+"|' + rb"'(?:[^'\\\n]++|\\.)*+'"
_DOCSTRING = rb"\n *+r?(?:%b)(?= *(?:\n|#))" % _LONG_STRING
_PROSE_OR_STRING = re.compile(
    rb"%b|#[^\n]*|(%b|%b)" % (_DOCSTRING, _LONG_STRING, _SHORT_STRING), re.DOTALL
)


def hash_files(paths: Iterable[Path]) -> str:
    """Hash the code in these files, so that a new comment or docstring changes nothing."""
    hashes = "".join(_hash_file(path) for path in sorted(paths))
    return hashlib.sha256(hashes.encode()).hexdigest()[:16]


def without_prose(source: bytes) -> bytes:
    """Return Python source without its comments, docstrings and blank lines."""
    lines = _PROSE_OR_STRING.sub(rb"\1", b"\n%b\n" % source).splitlines()
    return b"\n".join(filter(None, map(bytes.rstrip, lines)))


def matching(patterns: Iterable[str]) -> set[Path]:
    """Each pattern's files. One without any would silently leave moved code out of a hash."""
    paths: set[Path] = set()
    for pattern in patterns:
        if not (found := set(PACKAGE.glob(pattern))):
            raise FileNotFoundError(f"{PACKAGE / pattern} matches nothing; reinstall trendcycle")
        paths |= found
    return paths


@cache
def with_imports(module: Path) -> frozenset[Path]:
    """A module's file, and those of all that it imports from the package, however indirectly."""
    found, pending = set(), [module]
    while pending:
        if (path := pending.pop()) not in found:
            found.add(path)
            pending += _imported_by(path)
    return frozenset(found)


@cache
def _imported_by(path: Path) -> list[Path]:
    def files(dotted: bytes, names: bytes) -> Iterator[Path]:
        home = PACKAGE.joinpath(*dotted.decode().split("."))
        if home.is_dir():
            yield home / "__init__.py"
            yield from (home / f"{name}.py" for name in re.findall(r"\w+", names.decode()))
        else:
            yield home.with_suffix(".py")

    imports = _IMPORT.findall(_source(path))
    return [file for dotted, names in imports for file in files(dotted, names) if file.is_file()]


@cache
def _hash_file(path: Path) -> str:
    return hashlib.sha256(without_prose(_source(path))).hexdigest()


@cache
def _source(path: Path) -> bytes:
    """Read once, so that an upgrade under a running notebook does not rename the code it runs."""
    return path.read_bytes().replace(b"\r\n", b"\n")
