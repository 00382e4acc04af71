"""Display names, the options of `to_latex`, notes in words, and figures that journals take."""

import colorsys
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from matplotlib.colors import to_rgb

import trendcycle
from tests.dynare import NK_PROCESS
from trendcycle.report.colours import filter_colour

NAMES = {"hp": "HP (λ & co)", "mine": "My filter"}


def mine(y, share=0.0):
    return share * y


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return trendcycle.run(
        dgp={"state_space": NK_PROCESS | {"display_name": "New Keynesian"}},
        filters={
            "hp": {"lamb": 400, "display_name": NAMES["hp"]},
            "twin": {"use": "hp", "lamb": 400.001},
            "mine": {"use": mine, "display_name": NAMES["mine"]},
            "bk": {},
        },
        n_obs=100,
        replications=60,
        targets="components",
        out=tmp_path_factory.mktemp("study"),
    )


def test_display_names_are_shown_and_labels_are_kept(study):
    board = study.tables["scoreboard"].to_frame()
    assert list(board) == [NAMES["hp"], "twin", NAMES["mine"], "bk"]
    assert list(board.index.get_level_values("row")) == ["New Keynesian"]
    table = study.tables["summary_state_space"]
    assert (table.title, table.to_frame().columns[0]) == ("New Keynesian", NAMES["hp"])
    assert set(study.summary["filter"]) == {"hp", "twin", "mine", "bk", "truth"}
    axes = trendcycle.load(study.path).plot().axes[0]
    assert [text.get_text() for text in axes.get_yticklabels()] == list(board)
    assert axes.get_title("left").startswith("New Keynesian")


def test_a_report_has_the_names_and_a_title_of_its_own(study):
    page = study.report().read_text()
    assert "hodrick_2020" not in re.search("<title>.*?</title>", page)[0]
    assert (study.path / "report.md").read_text().startswith("# Study: HP (λ \\& co), twin, My")
    for figure in (study.path / "figures").glob("*.svg"):
        texts = re.findall(r">([^<>]+)</text>", figure.read_text())
        assert NAMES["mine"] in texts, figure.name
        assert not [text for text in texts if re.search(r"\b(mine|hp|state_space)\b", text)]


def test_a_new_name_recomputes_nothing_and_is_in_the_config(cli):
    line = "run dgp=clark replications=20 out=study"
    cli(line)
    out = cli(f"{line} 'filters.hp.display_name=\"HP (1600)\"' dgp.display_name=Clark").out
    assert "100% from stored blocks" in out
    assert "HP (1600)" in Path("study/tables/table_5.md").read_text()
    assert "display_name: HP (1600)" in Path("study/config.yaml").read_text()
    error = cli(f"{line} filters.hp.display_name=bk", succeeds=False).error()
    assert "bk is also the name of another column" in error


def test_a_functions_own_display_name_stays_its_own(tmp_path):
    def own(y, display_name="abc"):
        return len(display_name) + 0 * y

    found = trendcycle.decompose([1.0, 3, 2], {"own": {"use": own, "display_name": "ab"}})
    assert found.frame["cycle"].tolist() == [2, 2, 2]


def test_the_commands_on_data_show_display_names(cli):
    data = "example:macrodata column=realgdp transform=log filters.hp.display_name=Smooth"
    for line in (
        f"{command} {data} plot=f.svg" for command in ("decompose", "moments", "revisions")
    ):
        assert not re.search(r"\bhp\b", cli(line).out)
        assert "Smooth" in Path("f.svg").read_text()


def test_the_best_is_bold_and_no_star_is_printed(study):
    table = study.tables["scoreboard"]
    first, second, third, fourth = table.to_frame().iloc[0]
    row = (
        table.to_latex(digits=2, standard_errors=False).split("New Keynesian & ")[1].split("\n")[0]
    )
    expected = rf"\textbf{{{first:.2f}}} & \textit{{{second:.2f}}} & {third:.2f} & {fourth:.2f} \\"
    assert (row, first < second) == (expected, True)
    assert "Bold marks the lowest in its row, and italics those" in table.to_latex()
    assert "{*}" not in table.to_latex()
    assert f"| **{first:.3f} (" in table.to_markdown()
    assert f"* {first:.3f}" in repr(table)


def test_notes_and_errors_can_be_left_out(study):
    table = study.tables["scoreboard"]
    value, error = table.frame.loc[0, ["value", "mcse"]]
    assert f"{value:.4f} ({error:.5f})" in table.to_markdown(digits=4)
    assert "in parentheses" not in table.to_latex(standard_errors=False)
    for text in (table.to_latex(notes=False), table.to_markdown(notes=False)):
        assert "replications" not in text
        assert "marks" not in text
    with pytest.raises(trendcycle.TrendcycleError, match="digits: must be a whole number"):
        table.to_latex(digits=1.5)


def test_a_caption_holds_latex_only_on_request(study, tmp_path):
    table, caption = study.tables["scoreboard"], r"Errors at $\lambda_1$"
    assert r"\caption{Errors at \$\textbackslash{}lambda\_1\$}" in table.to_latex(caption=caption)
    raw = table.to_latex(caption=caption, escape=False)
    assert rf"\caption{{{caption}}}" in raw
    assert r"HP ($\lambda$ \& co)" in raw
    if shutil.which("pdflatex"):
        document = r"\documentclass{article}\usepackage{booktabs}\begin{document}%s\end{document}"
        (tmp_path / "a.tex").write_text(document % f"\n{raw}")
        subprocess.run(
            ["pdflatex", "-halt-on-error", "a"], cwd=tmp_path, check=True, capture_output=True
        )


def test_notes_state_the_design_in_words(study):
    board, summary = (study.tables[x].to_markdown() for x in ("scoreboard", "summary_state_space"))
    assert "Every filter is scored on dates 13 to 88." in board
    assert (
        "dates 12 to 100 for HP (λ \\& co), twin and My filter; dates 13 to 88 for BK." in summary
    )
    for text in (board, summary):
        assert "Each sample has 100 quarters, the shocks are normal, and the seed is 1." in text
        assert "nk_results.mat, to first order, where the series is dy cumulated and the" in text
        assert "For HP (λ \\& co), the smoothing parameter λ is 400." in text
        assert "=" not in text


def test_a_tables_notes_speak_only_of_what_it_shows(tmp_path):
    dgp = {"clark": {}, "arima": {"sigma": 2}, "skewed_cycle": {}}
    tables = trendcycle.run(dgp=dgp, replications=5, out=tmp_path).tables
    notes = {name: table.to_markdown() for name, table in tables.items()}
    changed = [name for name, text in notes.items() if "the SD of the shocks is 2%" in text]
    assert changed == ["scoreboard", "table_3"]
    assert "compared with the true cycle" not in notes["adf"]
    assert "normal" not in notes["summary_skewed_cycle"]


def test_notes_stay_true_along_a_sweep(tmp_path):
    def notes(name, out, **settings):
        result = trendcycle.run(dgp="clark", replications=5, out=tmp_path / out, **settings)
        return result.tables[name].to_markdown()

    text = notes("scoreboard", "a", sweep={"n_obs": [60, 80]}, filters="hp", skip_last=3)
    assert "scored on all dates but the first 11 and the last 3." in text
    text = notes("summary_clark", "b", sweep={"frequency": ["annual", "quarterly"]})
    assert "the horizon is 2 or 8 periods" in text
    assert "wherever it is defined, except on the first 11 and the last 0 dates" in text


def test_long_headings_go_on_two_lines_before_a_table_is_cut(tmp_path):
    names = [
        "Hodrick-Prescott (1600)",
        "Baxter-King (6, 32)",
        "Hamilton (2018)",
        "Band-pass (6, 32)",
    ]
    labels = ("hp", "bk", "hamilton", "cf")
    filters = {x: {"display_name": name} for x, name in zip(labels, names, strict=True)}
    result = trendcycle.run(
        dgp="constant_growth", filters=filters, targets="components", replications=5, out=tmp_path
    )
    latex = result.tables["scoreboard"].to_latex(standard_errors=False)
    assert latex.count(r"\toprule") == 1
    assert r"\shortstack[r]{Hamilton\\(2018)}" in latex


def test_a_filter_at_its_best_swept_value_says_which(tmp_path):
    sweep = {"filters.hp.lamb": [10, 1600, 1e6]}
    result = trendcycle.run(
        dgp=["clark", "constant_growth"],
        sweep=sweep,
        replications=50,
        targets="components",
        out=tmp_path,
    )
    best = result.tables["best_values"].to_frame().idxmin(axis=1).tolist()
    assert len(set(best)) == 2
    latex = result.tables["scoreboard"].to_latex()
    assert re.findall(r"\\lambda\$ = (\d+)", latex) == best
    assert "That value was chosen on the same draws" in latex


def test_a_users_filter_gets_a_strong_colour():
    for label in (f"mine_{i}" for i in range(60)):
        _, lightness, saturation = colorsys.rgb_to_hls(*to_rgb(filter_colour(label)))
        assert (lightness < 0.55, saturation > 0.6) == (True, True)


def test_a_users_savefig_embeds_no_type_3_font(study, tmp_path):
    import matplotlib.pyplot as plt

    for figure in (study.plot(), study.plot(ax=plt.subplots()[1])):
        figure.savefig(tmp_path / "a.pdf")
        content = (tmp_path / "a.pdf").read_bytes()
        assert (b"/Type3" in content, b"/FontFile2" in content) == (False, True)
    assert plt.rcParams["pdf.fonttype"] == 3
