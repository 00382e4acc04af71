"""Revisions in words, as a table and as a figure."""

from typing import TYPE_CHECKING

from trendcycle.core.messages import brief
from trendcycle.data.dates.calendar import label as date_label
from trendcycle.observed.chart import label_ends
from trendcycle.observed.gap_units import decimals, gap_text, gap_units
from trendcycle.observed.revisions import History, source_note
from trendcycle.report.chart import Chart
from trendcycle.report.colours import GREY, filter_styles
from trendcycle.report.table import Cell, Panel, Row, Table
from trendcycle.report.time_axis import RECESSIONS_NOTE, is_dated, time_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FIRST_ESTIMATE = "#222222"


def findings(history: History) -> list[str]:
    """For each filter, how far its latest gap is likely to be revised."""
    final, sentences = history.final, []
    date = date_label(final.dataset.frame.index, history.vintages.span[-1])
    for label, row in history.summary.iterrows():
        cycle = final.splits[str(label)].cycle[:, 0]
        latest, low, high = (
            gap_text(row[name], cycle, final.dataset.is_logged())
            for name in ("latest", "latest_low", "latest_high")
        )
        size = gap_text(row["rms_revision"], cycle, final.dataset.is_logged(), sign="").replace(
            "%", " points"
        )
        outlook = (
            f"It is likely to be revised by about {size}: {final.band} of past revisions would "
            f"leave it between {low} and {high}."
        )
        if row["rms_revision"] == 0:
            outlook = "None of its estimates was revised."
        sentences.append(
            f"{final.names.filter(str(label))} puts the gap at {latest} in {date}. {outlook}"
        )
    return sentences


def revisions_table(history: History) -> Table:
    index, window, summary = history.final.dataset.frame.index, history.window, history.summary
    places = [decimals(history.final.splits[label].cycle[:, 0], 3) for label in summary.index]
    in_gap_units = [f".{n}f" for n in places]
    lines = {
        "Correlation of first and final": ("correlation", ".2f"),
        "Noise-to-signal ratio": ("noise_to_signal", ".2f"),
        "Same sign": ("same_sign", ".0%"),
        "Mean revision": ("mean_revision", ""),
        "RMS revision": ("rms_revision", ""),
        "Dates compared": ("n_obs", ".0f"),
    }
    rows = [
        Row(
            heading,
            [Cell(x, spec=spec or own) for x, own in zip(summary[name], in_gap_units, strict=True)],
        )
        for heading, (name, spec) in lines.items()
    ]
    notes = [
        source_note(history),
        "A revision is the final estimate less the first. Noise-to-signal is its root mean square "
        "over the final's standard deviation. A gap that is seldom revised may still be wrong.",
    ]
    dates = f"{date_label(index, window.start)} to {date_label(index, window.stop - 1)}"
    panel = Panel("", list(map(history.final.names.filter, summary.index)), rows)
    return Table("revisions", f"First estimates against final ones, {dates}", [panel], notes)


def revisions_chart(history: History, recessions: bool) -> Chart:
    final, labels = history.final, list(history.first)
    rows = slice(history.window.start, history.vintages.span.stop)
    index, styles = final.dataset.frame.index[rows], filter_styles(labels)
    notes = [f"The bar holds {final.band} of past revisions, added to the latest gap."]
    if recessions and is_dated(index):
        notes.append(RECESSIONS_NOTE)

    def paint(axes: "Axes", shown: list[str]) -> None:
        x, ends = time_axis(axes, index, recessions), []
        axes.axhline(0, color=GREY, linewidth=0.6, linestyle="-")
        for label in shown:
            colour, cycle = styles[label]["color"], final.splits[label].cycle[:, 0]
            prefix = f"{final.names.filter(label)}, " if len(shown) > 1 else ""
            row = history.summary.loc[label]
            axes.plot(x, cycle[rows], label=f"{prefix}final", **styles[label])
            axes.plot(
                x,
                history.first[label][rows],
                color=colour if prefix else _FIRST_ESTIMATE,
                linestyle=":" if prefix else "--",
                linewidth=0.9,
                label=f"{prefix}first estimate",
            )
            bar = row["latest_low"], row["latest_high"]
            axes.vlines(x[-1], *bar, color=colour, linewidth=5, alpha=0.35, clip_on=False)
            latest = cycle[rows][-1]
            ends.append((x[-1], latest, gap_text(latest, cycle, final.dataset.is_logged()), colour))
        label_ends(axes, ends, date_label(index, -1))
        filters = ", ".join(map(final.names.filter, shown))
        axes.set_title(f"Cycle of {brief(final.dataset.frame.columns[0])} by {filters}")
        axes.set_ylabel(gap_units(final.dataset.is_logged()).replace(", in", ",\nin"))
        if len(shown) == 1:
            axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)
        else:
            axes.legend()

    def draw_on(panels: list["Axes"]) -> None:
        groups = [labels] if len(panels) == 1 else [[label] for label in labels]
        for axes, shown in zip(panels, groups, strict=True):
            paint(axes, shown)

    def draw(figure: "Figure") -> None:
        draw_on(list(figure.subplots(len(labels), sharex=True, squeeze=False)[:, 0]))
        figure.supxlabel("\n".join(notes), fontsize="small", color=GREY)

    size, title = (7.0, 1.2 + 2.0 * len(labels)), "First and final estimates"
    return Chart("revisions", title, draw, size, draw_on=draw_on, n_axes=(1, len(labels)))
