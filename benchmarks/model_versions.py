"""The models against two other versions of them: release 0.1.0, and scalar arithmetic.

Each version runs in a process of its own.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.timing import Measurement
from trendcycle.core.types import Array

ROOT = Path(__file__).parents[1]
RELEASE = "9a44f28"

Results = dict[str, Array]


def measure(y: Array, regimes: Array) -> Iterator[Measurement]:
    """`regimes` are series from the mixture's own process."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        np.savez(folder / "series.npz", y, regimes)
        release, caches = _release(folder), [tempfile.mkdtemp(dir=folder) for _ in range(4)]
        yield from _first_use(folder, release, caches)
        now, then = _fit(folder, ROOT, caches[0]), _fit(folder, release, caches[2])
        scalar = _fit(folder, _without_vectors(folder), caches[3])
        np.savez(folder / "series.npz", _nudged(y), _nudged(regimes))
        nudged = _fit(folder, release, caches[2])
    yield from _against_release(now, then)
    yield from _mixture_moves("0.1.0, nudged", nudged, then, None)
    for model in ("uc0", "mixture"):
        gain = scalar[f"{model}_seconds"] / now[f"{model}_seconds"]
        yield Measurement(f"{model}: eight lanes against scalar arithmetic", float(gain))


def _first_use(folder: Path, release: Path, caches: list[str]) -> Iterator[Measurement]:
    """This version compiles twice while 0.1.0 compiles once. They share one core, where the system
    allows it, so that a busy moment of the host slows both alike."""

    def compile_in(source: Path, *empty: str) -> Array:
        if hasattr(os, "sched_setaffinity"):
            # It binds this thread and its children.
            os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
        return np.mean([_fit(folder, source, cache, "first")["first_use"] for cache in empty], 0)

    with ThreadPoolExecutor(2) as both:
        now, then = (
            both.submit(compile_in, ROOT, *caches[:2]),
            both.submit(compile_in, release, caches[2]),
        )
    for name, models in (("uc0", slice(1)), ("all seven models", slice(None))):
        ours, theirs = now.result()[models].sum(), then.result()[models].sum()
        name, detail = f"first use of {name}, against 0.1.0", f"{ours:.1f} s against {theirs:.1f} s"
        yield Measurement(name, ours / theirs, at_most=0.5, detail=detail)


def _against_release(now: Results, then: Results) -> Iterator[Measurement]:
    for model in ("uc0", "mixture"):
        ratio = now[f"{model}_seconds"] / then[f"{model}_seconds"]
        yield Measurement(f"{model}: time against 0.1.0", float(ratio))

    ours, theirs = now["gaussian"], then["gaussian"]
    moved = np.sum(~np.isclose(ours, theirs, rtol=0, atol=1e-9, equal_nan=True))
    detail = f"of {ours.size:,}; the largest move is {np.nanmax(np.abs(ours - theirs)):.0e}"
    yield Measurement(
        "Gaussian results over 1e-9 from 0.1.0's", moved, "", at_most=0, detail=detail
    )

    yield from _mixture_moves("mixture", now, then, 98)


def _mixture_moves(
    who: str, now: Results, then: Results, floor: float | None
) -> Iterator[Measurement]:
    gain = now["loglik"] - then["loglik"]
    detail = f"of {len(gain)}; higher on {np.sum(gain > 0.01)}, lower on {np.sum(gain < -0.01)}"
    name = f"{who}: likelihood as high, within 0.01"
    yield Measurement(name, 100 * np.mean(gain > -0.01), "%", at_least=floor, detail=detail)
    moves = np.abs(now["cycle"] - then["cycle"]).max(axis=0)
    median, most, largest = np.quantile(moves, [0.5, 0.95, 1])
    detail = f"median {median:.0e}, 95% under {most:.0e}"
    yield Measurement(f"{who}: cycle's largest move", largest, "", detail=detail)


def _nudged(y: Array) -> Array:
    """Each value's neighbour among the floats, above or below."""
    return np.nextafter(y, np.random.default_rng(0).choice([-np.inf, np.inf], y.shape))


def _fit(folder: Path, source: Path, cache: str, *only_first: str) -> Results:
    script, results = Path(__file__).with_name("first_fits.py"), Path(cache, "results.npz")
    command = [sys.executable, "-P", str(script), "series.npz", str(results), *only_first]
    settings = {"PYTHONPATH": str(source), "NUMBA_CACHE_DIR": cache, "OPENBLAS_NUM_THREADS": "1"}
    subprocess.run(command, cwd=folder, env=os.environ | settings, check=True)
    with np.load(results) as found:
        return dict(found)


def _release(folder: Path) -> Path:
    archive = folder / "release.zip"
    command = ["git", "archive", "-o", str(archive), RELEASE, "trendcycle"]
    if not shutil.which("git") or subprocess.run(command, cwd=ROOT, check=False).returncode:
        sys.exit(f"error: this benchmark needs a git clone with commit {RELEASE} in its history")
    shutil.unpack_archive(archive, folder / "release")
    return folder / "release"


def _without_vectors(folder: Path) -> Path:
    """A copy of the package with one lane."""
    copy = folder / "scalar" / "trendcycle"
    shutil.copytree(ROOT / "trendcycle", copy, ignore=shutil.ignore_patterns("__pycache__"))
    simd = copy / "kernels" / "simd.py"
    before, after = simd.read_text("utf-8").split("\nWIDTH = 8\n")
    simd.write_text(f"{before}\nWIDTH = 1\n{after}", "utf-8")
    return copy.parent
