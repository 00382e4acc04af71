"""Runs the examples of each page, in order, in a folder that has only the example model.

A block with a title is a file. In a `console` block, any line that is not a command must be in
its output. `sh` and `py` blocks need a cluster, the network or minutes, and are not run.
A tutorial must draw each figure that it shows; UPDATE_FIGURES=1 copies them to the page.
"""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import trendcycle

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="(.*?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


def name(page):
    return str(page.relative_to(ROOT))


def has_examples(page):
    return any(block[0] in ("console", "python") for block in BLOCK.findall(page.read_text()))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=name)
def test_examples_run_and_print_what_is_shown(page, cli, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    scope = {"__name__": "__main__"}
    shutil.copytree(ROOT / "examples" / "dynare", "examples/dynare")
    for language, title, text in BLOCK.findall(page.read_text()):
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(text)
        elif language == "python":
            exec(text, scope)
        elif language == "console":
            for line in text.replace("$ make run-experiment", "$ trendcycle run").splitlines():
                if line.startswith("$ source "):
                    continue
                if line.startswith("$ "):
                    printed = " ".join(cli(line.removeprefix("$ trendcycle ")).out.split())
                elif line != "...":
                    assert " ".join(line.split()) in printed
    for figure in re.findall(r"!\[.*?\]\(figures/(.*?)\)", page.read_text()):
        assert Path(figure).read_bytes().startswith(b"\x89PNG")
        if os.environ.get("UPDATE_FIGURES"):
            shutil.copy(figure, page.parent / "figures")
    if Path("paper.tex").exists() and shutil.which("pdflatex"):
        command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "paper"]
        assert subprocess.run(command, check=False).returncode == 0, Path("paper.log").read_text()


def test_the_python_reference_has_every_public_name():
    named = re.findall(r"::: trendcycle\.(\w+)", (ROOT / "docs/api.md").read_text())
    assert sorted(named) == sorted(trendcycle.__all__)


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
