import base64
import json
import os
import re
import shutil
import subprocess
from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import trendcycle

BROWSER = (
    shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
)
FIXTURES = Path(__file__).parents[1] / "fixtures"
HOSTILE = "<script>alert(1)</script> & $x_$"


def headings(folder):
    return re.findall(r"<h2[^>]*>(.*?)</h2>", Path(folder, "report.html").read_text())


def test_a_papers_study_has_every_part_and_needs_nothing_outside(cli):
    line = "run 'dgp=[random_walk,constant_growth]' replications=300 out=a"
    cli(line)
    assert "hamilton has the lowest RMSE on random_walk; hp on" in cli("report a").out
    assert headings("a") == [
        "The answer", "Filters by process", "Distributions", "Error by date", "An example",
        "Tables", "Agreement with the paper", "Failures", "Reproduce",
    ]  # fmt: skip
    page = Path("a/report.html").read_text()
    assert page.index("lowest RMSE") < page.index("<table")
    assert "replications=300 out=a" in page
    assert all(
        link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="(.*?)"', page)
    )
    assert len(list(Path("a/figures").glob("*.pdf"))) == page.count("<img") == 6


@pytest.mark.parametrize(
    "settings",
    ["filters.hp.lamb=400,6400 shocks=normal,student_t", "filters=hp,bk", "filters=[] seed=1,2"],
)
def test_sweeps(cli, settings):
    cli(f"run -m dgp=clark n_obs=60 replications=20 {settings} out=a")
    cli("report a")
    assert "Cell(" not in Path("a/report.html").read_text()
    assert ("Sweep" in headings("a")) == (settings != "filters=hp,bk")


def test_own_code_is_not_run_and_users_text_is_escaped(cli):
    Path("conf/filters").mkdir(parents=True)
    Path("conf/filters/mine.yaml").write_text("_target_: own.mine")
    code = f"def mine(y):\n    assert y[0] < 1, {HOSTILE!r}\n    return y - y.mean()\n"
    Path("own.py").write_text(code)
    cli("run config_dir=conf dgp=arima 'filters=[hp,mine]' replications=40 out=a")
    Path("own.py").write_text(code + "open('ran', 'w').close()\n")
    manifest = json.loads(Path("a/manifest.json").read_text())
    manifest["cells"][0]["config"]["filters"]["hp"]["_target_"] = "own.mine"
    Path("a/manifest.json").write_text(json.dumps(manifest))
    cli("report a")
    page = Path("a/report.html").read_text()
    assert not Path("ran").exists()
    assert "<script" not in page
    assert "&lt;script&gt;alert(1)" in page
    cli("report a config_dir=conf")
    assert Path("ran").exists()


def test_a_folder_that_is_no_result_is_named(cli):
    assert "not a result folder" in cli("report nowhere", False).error()


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_column_name_stays_text_in_the_page_and_its_figure(tmp_path):
    y = pd.Series(np.random.default_rng(0).normal(size=120).cumsum(), name=HOSTILE)
    trendcycle.recommend(y, frequency="quarterly", filters="hp", replications=40, out=tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert "<script" not in page
    narrow, wide = (base64.b64decode(x) for x in re.findall(r'base64,(.*?)"', page))
    for svg in (narrow, wide):
        assert HOSTILE in " ".join(" ".join(ElementTree.fromstring(svg).itertext()).split())


# Loads each page in a frame of each width, and reports what the browser made of it.
PROBE = """<body><pre id="seen"></pre><script>
for (const name of PAGES) for (const width of [1280, 375]) {
  const frame = Object.assign(document.createElement("iframe"), {width, height: 800});
  frame.onload = () => {
    const page = frame.contentDocument, root = page.documentElement;
    const overflow = root.scrollWidth - root.clientWidth;
    for (const folded of page.querySelectorAll("details")) folded.open = true;
    const tables = [...page.querySelectorAll("table")];
    const numeric = tables.filter(table => /\\d\\.\\d/.test(table.tBodies[0].innerText)).length;
    const drawn = [...page.images].filter(image => image.naturalWidth > 0).length;
    const images = page.images.length, text = page.body.innerText;
    const found = {name, width, overflow, numeric, drawn, images, text};
    seen.append(encodeURIComponent(JSON.stringify(found)) + "\\n");
  };
  frame.src = name;
  document.body.append(frame);
}
</script>"""
GDP = "example:macrodata column=realgdp transform=log"
# By page: the commands that make it, and the fewest figures and tables of numbers that it has.
PAGES = {
    "a/report.html": (["run dgp=clark replications=50 baseline=hp out=a", "report a"], 6, 6),
    "sweep/report.html": (
        ["run -m dgp=clark filters.hp.lamb=400,1600 replications=20 out=sweep", "report sweep"],
        5,
        5,
    ),
    "sweep/versus_a.html": (["report a sweep"], 2, 6),
    "race/report.html": (
        [
            "run experiment=horse_race dgp=uc 'filters=[hp,cf]' replications=9 out=race",
            "report race",
        ],
        4,
        8,
    ),
    "advice/report.html": ([f"recommend {GDP} filters=hp replications=40 out=advice"], 1, 3),
    "old_advice/report.html": ([f"report {FIXTURES}/recommendation_1 out=old_advice"], 1, 3),
    "paper/report.html": (["tables papers=king_rebelo_1989 out=paper"], 1, 1),
}
PYTHON_TEXT = r"\b[A-Z]\w+\(\w+=|\bNone\b|\bnp\.|<\w+ object|\bnan\b"


def seen_in_browser(pages, folder):
    Path("probe.html").write_text(PROBE.replace("PAGES", json.dumps(pages)))
    flags = (
        "headless disable-gpu disable-quic no-first-run disable-background-networking disable-sync"
    )
    flags += " disable-component-update allow-file-access-from-files dump-dom"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [
        BROWSER,
        *(f"--{flag}" for flag in flags.split()),
        f"--user-data-dir={folder}/browser",
    ]
    command += ["--host-resolver-rules=MAP * ~NOTFOUND", (folder / "probe.html").as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    return [json.loads(unquote(line)) for line in re.findall(r"%7B\S+", dom)]


@pytest.mark.skipif(BROWSER is None, reason="needs Chromium on PATH")
def test_in_a_browser_every_kind_of_page_has_its_tables_and_figures_and_no_python(cli, tmp_path):
    for commands, _, _ in PAGES.values():
        for command in commands:
            cli(command)
    result = trendcycle.load("sweep")
    shown = [result, *result.tables.values(), trendcycle.load("advice")]
    Path("notebook.html").write_text("".join(each._repr_html_() for each in shown))
    least = {name: numbers for name, (_, *numbers) in PAGES.items()} | {"notebook.html": (0, 6)}
    seen = seen_in_browser(list(least), tmp_path)
    assert len(seen) == 2 * len(least)
    for page in seen:
        name, (figures, tables) = page["name"], least[page["name"]]
        assert page["drawn"] == page["images"] >= figures, name
        assert page["numeric"] >= tables, name
        assert re.findall(PYTHON_TEXT, page["text"]) == [], name
        assert page["overflow"] == 0, name
