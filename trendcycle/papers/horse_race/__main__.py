"""Keep what the docs show of a finished race: `python -m trendcycle.papers.horse_race RUN OUT`."""

import argparse
import sys
from pathlib import Path

from trendcycle.core.errors import StoreError, TrendcycleError
from trendcycle.files.own_files import Content, OwnFiles
from trendcycle.papers.horse_race.heat_map import race_heat_map
from trendcycle.papers.horse_race.tables import study_tables
from trendcycle.report.formats.markdown import to_markdown
from trendcycle.store.parquet import parquet_bytes
from trendcycle.store.study_folder import load_study

_TABLES = ("winners", "overall", "scores_clark")
_LABELS = ["dgp", "filter", "target", "metric"]


def publish(run: Path, out: Path) -> None:
    study = load_study(run)
    if study.config["experiment"] != "horse_race" or len(study.points) > 1:
        raise StoreError(f"{run} is not a run of experiment=horse_race")
    tables = [table for table in study_tables(study) if table.name in _TABLES]
    files: dict[str, Content] = {f"tables/{t.name}.md": to_markdown(t) for t in tables}
    files["figures/heat_map.svg"] = race_heat_map(study.summary, study.config).picture.svg
    # Single precision is far finer than the Monte Carlo errors, and halves the file.
    summary = study.summary[[*_LABELS, "value", "mcse", "n"]]
    files["summary.parquet"] = parquet_bytes(summary.astype({"value": "f4", "mcse": "f4"}))
    OwnFiles(out).write(files)


def main() -> None:
    parser = argparse.ArgumentParser("python -m trendcycle.papers.horse_race", description=__doc__)
    parser.add_argument("run", type=Path, help="the result folder of experiment=horse_race")
    parser.add_argument("out", type=Path, help="the folder to write")
    arguments = parser.parse_args()
    try:
        publish(arguments.run, arguments.out)
    except TrendcycleError as error:
        sys.exit(f"error: {error}")
    print(f"The tables, the figure and summary.parquet are in {arguments.out}")


if __name__ == "__main__":
    main()
