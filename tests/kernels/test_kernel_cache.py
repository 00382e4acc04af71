"""Each test has a copy of `kernels`, with one kernel that calls another in a second file."""

import ast
import io
import os
import shutil
import subprocess
import sys
import tokenize
from pathlib import Path

import pytest

from trendcycle.kernels.source_hash import (
    PACKAGE,
    hash_files,
    matching,
    with_imports,
    without_prose,
)
from trendcycle.user.fingerprint import COMPUTING_CODE

INNER = "from trendcycle.kernels.compiled import kernel\n@kernel\ndef inner(x):\n    return x + 1\n"
OUTER = """
from trendcycle.kernels.compiled import kernel
from trendcycle.kernels.inner import inner

@kernel
def outer(x):
    return 10 * inner(x)
"""
CALL = "from trendcycle.kernels.outer import outer; print(outer({}), len(outer.stats.cache_hits))"


@pytest.fixture
def kernels(tmp_path):
    for name in ("core", "files", "kernels"):
        folder = tmp_path / "trendcycle" / name
        shutil.copytree(PACKAGE / name, folder, ignore=shutil.ignore_patterns("__pycache__"))
    (folder.parent / "__init__.py").touch()
    (folder / "inner.py").write_text(INNER)
    (folder / "outer.py").write_text(OUTER)
    return folder


def start(kernels, argument=1, before=""):
    env = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-B", "-c", before + CALL.format(argument)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return subprocess.Popen(command, cwd=kernels.parents[1], env=env, **pipes)


def call(kernels, argument=1, before=""):
    """The result, and whether it came from the cache."""
    return start(kernels, argument, before).communicate()[0].strip()


def test_an_edit_to_a_called_kernel_compiles_again_and_clears_the_old(kernels):
    assert [call(kernels), call(kernels)] == ["20 0", "20 1"]
    (kernels / "__pycache__" / "outer.outer-5.py311.nbi").write_bytes(b"from release 0.1")
    old = set(kernels.glob("__pycache__/*"))
    (kernels / "inner.py").write_text(INNER.replace("+ 1", "+ 2"))
    assert call(kernels) == "30 0"
    assert not old & set(kernels.glob("__pycache__/*"))


def test_cold_workers_share_a_folder_and_damage_is_mended(kernels):
    workers = [start(kernels, argument) for argument in (1, 1.5)]
    assert [worker.communicate()[0] for worker in workers] == ["20 0\n", "25.0 0\n"]
    assert call(kernels, 1.5) == "25.0 1"
    for path in kernels.glob("__pycache__/*.kernel"):
        path.write_bytes(path.read_bytes()[:2000])
    assert [call(kernels), call(kernels)] == ["20 0", "20 1"]


def test_a_full_disk_is_named_and_the_result_is_right(kernels):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)); "
    printed = call(kernels, before=full)
    assert printed.count("set NUMBA_CACHE_DIR") == 1
    assert printed.endswith("20 0")
    assert not list(kernels.glob("__pycache__/*"))


def imports_by_ast(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            assert not any(alias.name.startswith("trendcycle.") for alias in node.names), path
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, path
            for name in (node.module, *(f"{node.module}.{alias.name}" for alias in node.names)):
                file = PACKAGE.parent / f"{name.replace('.', '/')}.py"
                if name.startswith("trendcycle.") and file.is_file():
                    yield file


def test_the_hash_of_a_module_covers_all_that_it_imports():
    for path in PACKAGE.rglob("*.py"):
        assert set(imports_by_ast(path)) <= with_imports(path), path


def test_the_fingerprint_covers_every_numerical_file():
    hashed = matching(COMPUTING_CODE)
    for package in ("core", "dgp", "filters", "kernels", "metrics", "models"):
        for folder, _, names in os.walk(PACKAGE / package):
            assert {Path(folder, name) for name in names if name.endswith(".py")} <= hashed
    runners = PACKAGE / "runners"
    used = {path for path in with_imports(runners / "task.py") if path.parent == runners}
    # What a plan decides goes into each case's key.
    assert {path.stem for path in used - hashed} <= {"__init__", "plan"}
    assert PACKAGE / "user" / "worker_setup.py" in hashed
    with pytest.raises(FileNotFoundError, match="matches nothing"):
        matching(["moved/*.py"])


AWKWARD = rb'''"""a "#" b"""  # c
x = ["#", '"', "\"#", """
# d"""]  # "e
def f():
    r"""\d"""
    pass
'''


def code_tokens(source, docstrings=()):
    ignored = (tokenize.COMMENT, tokenize.NL, tokenize.NEWLINE, tokenize.INDENT, tokenize.DEDENT)
    return [
        (token.string, token.start[1])
        for token in tokenize.tokenize(io.BytesIO(source).readline)
        if token.type not in ignored and token.start not in docstrings
    ]


def test_the_hash_leaves_out_comments_and_docstrings_and_nothing_else():
    for source in (AWKWARD, *(path.read_bytes() for path in matching(COMPUTING_CODE))):
        statements = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Expr))
        texts = (x for x in statements if isinstance(getattr(x.value, "value", None), str))
        docstrings = {(x.lineno, x.col_offset) for x in texts}
        stripped = without_prose(source)
        assert code_tokens(stripped) == code_tokens(source, docstrings)
        assert without_prose(b"# A note.\n\n" + source + b"\n# Another.") == stripped


def test_files_with_the_same_code_have_the_same_hash(tmp_path):
    sources = ["x = 1", '"""Set x."""\n\nx = 1  # one\n', "x = 2"]
    for number, source in enumerate(sources):
        (tmp_path / f"{number}.py").write_text(source)
    first, second, third = (hash_files([tmp_path / f"{number}.py"]) for number in range(3))
    assert first == second != third
