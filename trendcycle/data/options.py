"""The settings that say what to read."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal

from trendcycle.core.errors import SettingError, suggest
from trendcycle.core.frequency import PER_YEAR
from trendcycle.core.settings import Settings

DateOrder = Literal["dmy", "mdy"]
DecimalMark = Literal["point", "comma"]
TRANSFORMS = ("none", "log")


@dataclass(frozen=True)
class ReadOptions(Settings):
    """Each key is explained in conf/data/default.yaml. None means: as the data show."""

    column: tuple[str, ...] | None = None
    # One of TRANSFORMS, or a mapping from columns to them.
    transform: Any = "none"
    start: str | None = None
    end: str | None = None
    frequency: str | None = None
    resample: str | None = None
    aggregate: Literal["mean", "last"] = "mean"
    group: tuple[str, ...] | None = None
    date_column: tuple[str, ...] | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    sheet: str | None = None
    encoding: str | None = None
    holidays: Literal["missing", "skip"] = "missing"

    def check(self) -> None:
        is_by_column = isinstance(self.transform, Mapping)
        chosen = self.transform.values() if is_by_column else [self.transform]
        is_known = all(isinstance(name, str) and name in TRANSFORMS for name in chosen)
        rule = "be none or log, or one of these for each column, as in {gdp:log,rate:none}"
        self.require(is_known, "transform", rule)
        for key in ("frequency", "resample"):
            name = getattr(self, key)
            if name is not None and name not in PER_YEAR:
                raise SettingError(key, f"unknown: {name!r:.40}; {suggest(name, PER_YEAR)}")
        self.require(
            self.aggregate == "mean" or bool(self.resample), "aggregate", "go with resample="
        )
        for key in ("column", "group", "date_column"):
            self.require(getattr(self, key) != (), key, "name at least one column")
        self.require(
            len(self.date_column or ()) <= 3, "date_column", "name at most a year, month and day"
        )


# An indicator in another file has the same settings under these names. It is never transformed.
INDICATOR_KEYS = {
    f"indicator_{field.name}": field.name
    for field in fields(ReadOptions)
    if field.name != "transform"
}
