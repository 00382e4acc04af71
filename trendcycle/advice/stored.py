"""A recommendation's contents, its page and its folder."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import pandas as pd

from trendcycle.advice.exhibits import AdviceView
from trendcycle.advice.exhibits_format_1 import Format1View
from trendcycle.advice.findings import USUAL_LEVEL
from trendcycle.advice.fitted_process import FITTED
from trendcycle.core.errors import StoreError
from trendcycle.observed.band import BAND_LEVEL
from trendcycle.report.chart import Chart
from trendcycle.report.formats.html import Code, Page, Part, to_html
from trendcycle.report.write import exhibit_files
from trendcycle.store.folder import REPORT, Manifest, claim
from trendcycle.store.parquet import parquet_bytes
from trendcycle.store.result_files import ResultFiles, publish

KIND = "recommendation"
FRAMES = ("fits", "ranking", "check", "cycle")
CYCLE_CSV = "cycle.csv"
FILES = (
    *(f"{name}.parquet" for name in FRAMES),
    *(CYCLE_CSV, REPORT, f"dgp/{FITTED}.yaml", f"experiment/{FITTED}.yaml"),
)
_PERIODS = {"annual": "Y", "quarterly": "Q", "monthly": "M"}


@dataclass(frozen=True)
class StoredAdvice:
    manifest: Manifest
    frames: Mapping[str, pd.DataFrame]

    @cached_property
    def view(self) -> AdviceView | Format1View:
        manifest = self.manifest
        if manifest["format_version"] > 1:
            return AdviceView(manifest, self.frames)
        named = (manifest[key] for key in ("choice", "latest"))
        return Format1View(manifest["series"], manifest["last_date"], self.frames, *named)

    @property
    def title(self) -> str:
        series = self.manifest["series"]
        is_gap = isinstance(self.view, AdviceView)
        return f"The gap of {series}" if is_gap else f"Which filter for {series}?"

    @property
    def level(self) -> float:
        return float(self.manifest.get("level", USUAL_LEVEL))

    @property
    def labelled_cycle(self) -> pd.DataFrame:
        """Return the frame `cycle` for a file, which must say what the level of its band is."""
        return self.frames["cycle"].assign(**{BAND_LEVEL: self.level})

    def paragraphs(self) -> list[str]:
        """The answer and its cautions, and then the rest."""
        cautions = (f"Caution: {note}" for note in self.manifest["notes"])
        return [self.view.answer(), *cautions, *self.view.explanation()]

    def page(self) -> tuple[Page, list[Chart]]:
        chart, manifest = self.view.chart(), self.manifest
        steps: list[str | Code] = []
        for purpose, command in manifest.get("next_steps", []):
            steps += [f"{purpose}:", Code(command)]
        first, later = [self.view.answer()], self.view.explanation()
        if isinstance(self.view, Format1View):
            first, later = first + later, []
        parts = [
            Part("The cycle", [chart.picture, *later]),
            Part("Evidence", self.view.tables()),
            Part("Next", steps),
            Part("Reproduce", [f"{manifest['description']}.", Code(manifest["command"])]),
        ]
        return Page(self.title, first, parts, manifest["notes"]), [chart]

    def save(self, folder: Path, others: Mapping[str, str]) -> None:
        """`others` are further files, by name."""
        with claim(folder, self.manifest):
            cycle = self.labelled_cycle
            page, charts = self.page()
            texts = {CYCLE_CSV: cycle.to_csv(index_label="date"), REPORT: to_html(page), **others}
            if isinstance(cycle.index, pd.PeriodIndex):
                # Outside pandas, a period would read as a bare count.
                cycle = cycle.to_timestamp()
            frames = {**self.frames, "cycle": cycle.reset_index(names="date")}
            encoded = {f"{name}.parquet": parquet_bytes(frame) for name, frame in frames.items()}
            exhibits = exhibit_files([*self.view.tables(), *charts])
            publish(folder, self.manifest, {**encoded, **texts, **exhibits})

    @classmethod
    def load(cls, folder: Path, manifest: Manifest) -> Self:
        files = ResultFiles.read(folder, manifest, [f"{name}.parquet" for name in FRAMES])
        frames = {name: files.frame(f"{name}.parquet") for name in FRAMES}
        try:
            manifest = manifest | {"notes": [*manifest["notes"], *files.cautions]}
            cycle = frames["cycle"].set_index("date")
            if "level" in manifest:
                cycle = cycle.drop(columns=BAND_LEVEL)
            period = manifest.get("period", _PERIODS.get(manifest["frequency"]))
            if period and isinstance(cycle.index, pd.DatetimeIndex):
                cycle = cycle.to_period(period)
            stored = cls(manifest, frames | {"cycle": cycle})
            # What is missing shows now, and not when it is printed.
            stored.paragraphs()
        except (KeyError, TypeError):
            raise StoreError(f"{folder} is a damaged recommendation; make it again") from None
        return stored
